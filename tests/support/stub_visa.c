/* A VISA library that hands each call to LibraryBackEnd of visa.py, on the loopback port STUB_VISA_PORT. */
#include <arpa/inet.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MANAGER = 0x1001, SESSION = 0x2002, CRASH = 1, HANG = 2 };
static const int32_t invalid_object = (int32_t)0xBFFF000E;
static int back_end = -1;
static uint32_t timeout_ms = 2000;

static int32_t forward(uint32_t session, char call, const char* data, uint32_t size, char* into,
                       uint32_t* count) {
  if (session != SESSION) return invalid_object;
  uint32_t request[3] = {(uint32_t)call, timeout_ms, size}, reply[2] = {0, 0};
  send(back_end, request, sizeof request, size > 0 ? MSG_MORE : 0);
  if (size > 0) send(back_end, data, size, 0);
  recv(back_end, reply, sizeof reply, MSG_WAITALL);
  if (reply[0] == CRASH) abort();
  while (reply[0] == HANG) pause();
  if (reply[1] > 0) recv(back_end, into, reply[1], MSG_WAITALL);
  if (count != NULL) *count = into != NULL ? reply[1] : size;
  return (int32_t)reply[0];
}

int32_t viOpenDefaultRM(uint32_t* manager) {
  puts("A banner that must not spoil the program's output");
  fflush(stdout);
  *manager = MANAGER;
  return 0;
}

int32_t viOpen(uint32_t manager, const char* name, uint32_t mode, uint32_t open_ms, uint32_t* session) {
  (void)open_ms;
  const struct sockaddr_in address = {
      AF_INET, htons((uint16_t)atoi(getenv("STUB_VISA_PORT"))), {htonl(INADDR_LOOPBACK)}};
  back_end = socket(AF_INET, SOCK_STREAM, 0);
  if (manager != MANAGER || mode != 0 || connect(back_end, (const struct sockaddr*)&address, sizeof address))
    return invalid_object;
  *session = SESSION;
  return forward(SESSION, 'o', name, (uint32_t)strlen(name), NULL, NULL);
}

int32_t viSetAttribute(uint32_t session, uint32_t attribute, uintptr_t value) {
  if (attribute == 0x3FFF001A) timeout_ms = (uint32_t)value;
  return session == SESSION ? 0 : invalid_object;
}

int32_t viWrite(uint32_t session, const char* data, uint32_t size, uint32_t* count) {
  return forward(session, 'w', data, size, NULL, count);
}

int32_t viRead(uint32_t session, char* into, uint32_t size, uint32_t* count) {
  return size < 16 ? invalid_object : forward(session, 'r', NULL, 0, into, count);
}

int32_t viClear(uint32_t session) { return forward(session, 'c', NULL, 0, NULL, NULL); }

int32_t viClose(uint32_t session) {
  return session == MANAGER ? 0 : forward(session, 'x', NULL, 0, NULL, NULL);
}
