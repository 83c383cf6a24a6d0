// A bounded queue between two threads, for a plugin that overlaps its own work with the host's.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

namespace lambert {

template <class T>
class Queue {
 public:
  explicit Queue(std::size_t capacity) : capacity_(capacity) {}

  // If the queue is full, waits until it is half empty, so that the threads seldom wake each other. False if
  // the queue has been closed.
  bool push(T item) {
    std::unique_lock lock(mutex_);
    if (items_.size() >= capacity_) changed_.wait(lock, [&] { return closed_ || has_drained(); });
    if (closed_) return false;
    items_.push_back(std::move(item));
    changed_.notify_all();
    return true;
  }

  // Waits for an item. Nothing once the queue is closed and empty.
  std::optional<T> pop() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return closed_ || !items_.empty(); });
    if (items_.empty()) return std::nullopt;
    std::optional<T> item(std::move(items_.front()));
    items_.pop_front();
    if (has_drained()) changed_.notify_all();
    return item;
  }

  void close() {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    changed_.notify_all();
  }

  // Closes the queue when it goes out of scope, however that comes about.
  struct Closer {
    Queue& queue;
    ~Closer() { queue.close(); }
  };

 private:
  bool has_drained() const { return items_.size() <= capacity_ / 2; }

  std::size_t capacity_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<T> items_;
  bool closed_ = false;
};

}  // namespace lambert
