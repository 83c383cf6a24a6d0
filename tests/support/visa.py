"""Strict stand-ins for the far end of each VISA link, around one model of an IEEE 488.2 instrument.

Whatever the protocol forbids is kept in `violations`, which each test expects to be empty.
"""
import errno
import os
import pty
import re
import socket
import socketserver
import struct
import threading
import time
import tty

IDENTITY = "ACME,Photometer,{},1.0"
# An instrument is claimed for the whole machine, so tests that run side by side each need their own.
USB_SERIAL = f"P{os.getpid():07}"


def in_background(work):
    threading.Thread(target=work, daemon=True).start()


def serve(handle, address=("127.0.0.1", 0), kind=socketserver.ThreadingTCPServer):
    """Calls `handle` with each connection's handler, and returns the address."""
    def guarded(handler):
        try:
            handle(handler)
        except (EOFError, ConnectionError):
            pass

    base = socketserver.DatagramRequestHandler if "UDP" in kind.__name__ else socketserver.StreamRequestHandler
    tcp = kind is socketserver.ThreadingTCPServer
    server = kind(address, type("Handler", (base,), {"handle": guarded, "disable_nagle_algorithm": tcp}))
    server.daemon_threads = True
    in_background(server.serve_forever)
    return server.server_address


class Instrument:
    """A meter with a lamp. Reading n is `base` + n, after `delays[n]` s. While it measures, commands wait."""

    def __init__(self, base=100, delays=None):
        self.base, self.delays, self.count, self.lit = base, delays or {}, 0, False
        self.heard, self.errors, self.waiting, self.clears = [], [], [], 0
        self.output, self.ready_s, self.partial, self.lock = b"", 0, b"", threading.RLock()

    def write(self, data, end=True):
        with self.lock:
            *lines, self.partial = (self.partial + data).split(b"\n")
            if end and self.partial:
                lines, self.partial = lines + [self.partial], b""
            self.waiting += [line.decode().strip() for line in lines]
            self.has_reply()

    def has_reply(self):
        with self.lock:
            while self.waiting and time.monotonic() >= self.ready_s:
                if self.output:
                    self.errors.append('-410,"Query INTERRUPTED"')
                self.heard.append(self.waiting.pop(0))
                reply = self.answer(self.heard[-1])
                self.output = b"" if reply is None else f"{reply}\n".encode()
            return bool(self.output) and time.monotonic() >= self.ready_s

    def answer(self, command):
        if command == "READ?":
            self.count += 1
            self.ready_s = time.monotonic() + self.delays.get(self.count, 0)
            return f"{self.base + self.count:+.8E}"
        if command == "SYST:ERR?":
            return self.errors.pop(0) if self.errors else '+0,"No error"'
        if command == "*IDN?":
            return IDENTITY.format(self.base)
        if command in ("OUTP ON", "OUTP OFF"):
            self.lit = command == "OUTP ON"
        elif not command.startswith("DISP:TEXT "):
            self.errors.append('-113,"Undefined header"')

    def read(self, timeout_s, most=1 << 20):
        """Some bytes and whether they end the message, or None. A device clear ends it."""
        end_s, clears = time.monotonic() + timeout_s, self.clears
        with self.lock:
            if not self.has_reply() and not self.output:
                self.errors.append('-420,"Query UNTERMINATED"')
        while True:
            with self.lock:
                if self.clears != clears:
                    return None
                if self.has_reply():
                    piece, self.output = self.output[:most], self.output[most:]
                    return piece, not self.output
            if time.monotonic() >= end_s:
                return None
            time.sleep(0.002)

    def clear(self):
        with self.lock:
            self.output, self.partial, self.waiting, self.ready_s = b"", b"", [], 0
            self.clears += 1


class Relay:
    """Puts an instrument that has a raw socket on a bus."""

    def __init__(self, address):
        host, port = address.split(":")
        self.socket, self.received = socket.create_connection((host, port)), b""

    def write(self, data, end=True):
        self.socket.sendall(data)

    def read(self, timeout_s, most=1 << 20):
        self.socket.settimeout(timeout_s)
        try:
            while b"\n" not in self.received:
                self.received += self.socket.recv(4096)
        except TimeoutError:
            return None
        line, _, self.received = self.received.partition(b"\n")
        return line + b"\n", True

    def clear(self):
        self.received = b""


def words(*values):
    return struct.pack(f">{len(values)}I", *values)


def opaque(data):
    return words(len(data)) + data + bytes(-len(data) % 4)


class Vxi11:
    """Serves `instruments` by name, one call at a time. It takes and gives small pieces, in split records."""
    CORE, LARGEST_WRITE, LARGEST_READ = 0x0607AF, 1024, 7

    def __init__(self, instruments, portmapper=False):
        self.instruments, self.links, self.made, self.violations = instruments, {}, 0, []
        self.lock, self.spoil = threading.Lock(), lambda reply: reply
        self.port = serve(self.converse)[1]
        if portmapper:
            serve(self.converse, ("127.0.0.1", 111))
            serve(lambda handler: handler.wfile.write(self.reply(handler.rfile.read())), ("127.0.0.1", 111),
                  socketserver.ThreadingUDPServer)

    def converse(self, handler):
        while True:
            record, last = b"", False
            while not last:
                if len(mark := handler.rfile.read(4)) < 4:
                    return
                last = mark[0] & 0x80
                record += handler.rfile.read(int.from_bytes(mark, "big") & 0x7FFFFFFF)
            with self.lock:
                reply = self.reply(record)
            handler.wfile.write(self.spoil(words(8) + reply[:8] + words(0x80000000 | len(reply) - 8) + reply[8:]))

    def reply(self, record):
        number, kind, rpc, program, version, procedure, *credentials = struct.unpack(">10I", record[:40])
        head = words(number, 1, 0, 0, 0)
        try:
            assert (kind, rpc, credentials) == (0, 2, [0] * 4), "not a plain call"
            if program == 100000 and version != 2:
                return head + words(2, 2, 2)
            if (program, procedure) == (100000, 3):
                return head + words(0, self.port if record[40:52] == words(self.CORE, 1, 6) else 0)
            assert (program, version) == (self.CORE, 1), "another program"
            return head + words(0) + self.core(procedure, record[40:])
        except (AssertionError, struct.error, KeyError) as error:
            self.violations.append(f"procedure {procedure}: {error!r}")
            return head + words(4)

    def core(self, procedure, arguments):
        def with_data(count):
            *fields, size = struct.unpack_from(f">{count + 1}I", arguments)
            data = arguments[4 * count + 4:][:size]
            assert arguments[4 * count:] == opaque(data), "bad padding"
            return *fields, data

        if procedure == 10:
            name = with_data(3)[-1].decode()
            if name not in self.instruments:
                return words(3, 0, 0, 0)
            self.made += 1
            self.links[70 + self.made] = self.instruments[name]
            return words(0, 70 + self.made, 0, self.LARGEST_WRITE)
        instrument = self.links[struct.unpack_from(">I", arguments)[0]]
        if procedure == 11:
            *_, flags, data = with_data(4)
            assert len(data) <= self.LARGEST_WRITE, "too large a write"
            instrument.write(data, flags & 8)
            return words(0, len(data))
        if procedure == 12:
            _, size, timeout_ms, *_ = struct.unpack(">6I", arguments)
            piece = instrument.read(timeout_ms / 1000, min(size, self.LARGEST_READ))
            return words(15, 0, 0) if piece is None else words(0, 4 * piece[1]) + opaque(piece[0])
        if procedure == 15:
            struct.unpack(">4I", arguments)
            instrument.clear()
        else:
            assert procedure == 23, "unknown"
            del self.links[struct.unpack(">I", arguments)[0]]
        return words(0)


class Prologix:
    """Serves `instruments` by address. It starts as another program may have left it."""
    RANGES = {"mode": 1, "auto": 1, "eoi": 1, "eos": 3, "eot_enable": 1, "read_tmo_ms": 3000, "savecfg": 1}

    def __init__(self, instruments, tcp=False, ar488=False):
        self.instruments, self.ar488, self.violations, self.saved_addresses = instruments, ar488, [], 0
        self.set = {"mode": 1, "auto": 1, "eoi": 0, "eos": 1, "eot_enable": 0, "read_tmo_ms": 500, "savecfg": 1}
        self.address, self.deaf_until_s, self.lock = None, None if ar488 else 0, threading.Lock()
        if tcp:
            self.adapter = {"tcp": "{}:{}".format(*serve(lambda handler: self.converse(handler.rfile.fileno())))}
        else:
            near, self.far = pty.openpty()
            tty.setraw(self.far)
            self.adapter = {"serial": os.ttyname(self.far)}
            in_background(lambda: self.converse(near))

    def converse(self, descriptor):
        pending = b""
        with self.lock:
            while block := os.read(descriptor, 4096):
                if self.deaf_until_s is None:  # an Arduino restarts when its port is opened
                    self.deaf_until_s = time.monotonic() + 0.7
                pending += block if time.monotonic() > self.deaf_until_s else b""
                while found := re.match(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", pending, re.S):
                    pending = pending[found.end():]
                    for piece in self.take(found[1]) if found[1] else []:
                        os.write(descriptor, piece)

    def take(self, line):
        instrument = self.instruments.get(self.address)
        name, _, value = line[2:].decode("latin-1").partition(" ")
        if not line.startswith(b"++"):
            data = re.sub(rb"\x1b(.)|\+", lambda found: found[1] or b"", line, flags=re.S)
            if instrument:
                instrument.write(data + [b"\r\n", b"\r", b"\n", b""][self.set["eos"]], self.set["eoi"])
            if self.set["auto"]:
                yield from self.take(b"++read eoi")
        elif line == b"++read eoi":
            timeout_s = self.set["read_tmo_ms"] / 1000
            piece = instrument.read(timeout_s) if instrument else time.sleep(timeout_s)
            if piece:
                yield from (piece[0][:5], piece[0][5:])
        elif line == b"++ver":
            yield b"AR488 GPIB controller, ver. 0.51\r\n" if self.ar488 else b"Prologix GPIB-USB Controller 6.107\r\n"
        elif line == b"++clr":
            if instrument:
                instrument.clear()
        elif name == "addr" and re.fullmatch(r"([12]?\d|30)( (9[6-9]|1[01]\d|12[0-6]))?", value):
            self.address = value
            self.saved_addresses += self.set["savecfg"] and not self.ar488
        elif value.isdigit() and int(value) <= self.RANGES.get(name, -1) and not (self.ar488 and name == "savecfg"):
            self.set[name] = int(value)
        else:
            self.violations.append(line)


class Usbtmc:
    """The kernel's /dev/usbtmc3, beside another instrument's, for a program that is run with `environment`."""

    def __init__(self, instrument, ieee488=True):
        import gi
        gi.require_version("UMockdev", "1.0")
        from gi.repository import UMockdev
        self.violations, state = [], {"timeout_s": 5, "ended": True}
        violations = self.violations

        class Driver(UMockdev.IoctlBase):
            def do_handle_ioctl(self, client):
                number = client.get_request() & 0xFF
                gives = {17: lambda: 4 * ieee488, 18: lambda: 16 * instrument.has_reply(), 24: lambda: state["ended"]}
                if number == 10:
                    state["timeout_s"] = struct.unpack("I", bytes(client.get_arg().resolve(0, 4).retrieve()))[0] / 1000
                    if state["timeout_s"] < 0.1:
                        violations.append("a timeout under 100 ms")
                elif number in gives:
                    client.get_arg().resolve(0, 1).update(0, bytes([gives[number]()]))
                elif number == 2:
                    instrument.clear()
                elif number != 25:
                    violations.append(f"ioctl {number}")
                client.complete(0, 0)
                return True

            def do_handle_write(self, client):
                data = bytes(client.get_arg().retrieve())
                instrument.write(data)
                client.complete(len(data), 0)
                return True

            def do_handle_read(self, client):
                piece, state["ended"] = instrument.read(state["timeout_s"], 12) or (b"", True)
                if piece:
                    client.get_arg().update(0, piece)
                client.complete(len(piece) or -1, 0 if piece else errno.ETIMEDOUT)
                return True

        self.bed, self.driver = UMockdev.Testbed.new(), Driver()
        for number, serial in (1, "OTHER"), (3, USB_SERIAL):
            device = f"/devices/usb1/1-{number}"
            self.bed.add_from_string(
                f"P: {device}/1-{number}:1.0/usbmisc/usbtmc{number}\nN: usbtmc{number}\nE: SUBSYSTEM=usbmisc\n"
                f"E: DEVNAME=/dev/usbtmc{number}\nA: dev=180:{176 + number}\n\n"
                f"P: {device}/1-{number}:1.0\nE: SUBSYSTEM=usb\nA: bInterfaceNumber=00\\n\n\n"
                f"P: {device}\nE: SUBSYSTEM=usb\nA: idVendor=1313\\n\nA: idProduct=8078\\n\nA: serial={serial}\\n\n")
        self.bed.attach_ioctl("/dev/usbtmc3", self.driver)
        self.environment = {"LD_PRELOAD": "libumockdev-preload.so.0", "UMOCKDEV_DIR": self.bed.get_root_dir(),
                            "ASAN_OPTIONS": "verify_asan_link_order=0"}


class LibraryBackEnd:
    """What stub_visa.c forwards its calls to. `trouble` is a status that the next read gives."""
    CRASH, HANG = 1, 2

    def __init__(self, instruments):
        self.instruments, self.violations, self.open, self.trouble = instruments, [], 0, None
        self.port = serve(self.converse)[1]

    def converse(self, handler):
        instrument = None
        while len(head := handler.rfile.read(12)) == 12:
            call, timeout_ms, size = struct.unpack("III", head)
            data, status, reply = handler.rfile.read(size), 0, b""
            if chr(call) == "o":
                instrument = self.instruments.get(data.decode())
                status = 0 if instrument else 0xBFFF0011
                self.open += not status
            elif chr(call) == "w":
                instrument.write(data)
            elif chr(call) == "r" and self.trouble:
                status, self.trouble = self.trouble, None
            elif chr(call) == "r":
                reply, ended = instrument.read(timeout_ms / 1000, 9) or (b"", False)
                status = 0 if ended else 0x3FFF0006 if reply else 0xBFFF0015
            elif chr(call) == "c":
                instrument.clear()
            else:
                self.open -= 1
            handler.wfile.write(struct.pack("II", status, len(reply)) + reply)
