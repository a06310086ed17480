import static checks.Checks.*;
import static java.nio.channels.FileChannel.MapMode.*;
import static java.nio.file.StandardOpenOption.*;

import java.nio.*;
import java.nio.channels.*;
import java.nio.file.*;

public class FileChannels {
    static final Path FILE = Path.of("data"), OTHER = Path.of("other");

    public static void main(String[] args) throws Exception {
        try (FileChannel channel = FileChannel.open(FILE, CREATE, READ, WRITE)) {
            readAndWrite(channel);
            transfers(channel);
            locks(channel);
        }
        mappings();
        pipes();
        asynchronous();
        try (FileChannel channel = FileChannel.open(FILE)) {
            Thread.currentThread().interrupt();
            show("interrupted", () -> channel.read(ByteBuffer.allocate(1)));
            show("closed by it", () -> all(channel.isOpen(), Thread.interrupted()));
        }
    }

    static ByteBuffer bytes(String text) {
        return ByteBuffer.wrap(text.getBytes());
    }

    static void readAndWrite(FileChannel channel) {
        ByteBuffer small = ByteBuffer.allocate(3), direct = ByteBuffer.allocateDirect(20);
        show("gather", () -> all(channel.write(new ByteBuffer[] {bytes("abcd"), bytes(""), bytes("efghij")}), channel.position()));
        show("write at", () -> all(channel.write(bytes("XY"), 1), channel.position()));
        show("scatter", () -> all(channel.position(0).read(new ByteBuffer[] {small, direct}), small.array(), direct.get(6)));
        show("end", () -> all(channel.read(direct), channel.read(direct, 8), channel.read(ByteBuffer.allocate(0))));
        show("truncate", () -> all(channel.truncate(8).position(), channel.truncate(99).size()));
        attempt("force", () -> channel.force(true));
    }

    static void transfers(FileChannel channel) throws Exception {
        try (FileChannel other = FileChannel.open(OTHER, CREATE, READ, WRITE)) {
            show("to", () -> all(channel.transferTo(2, 100, other), other.position()));
            show("from", () -> all(other.transferFrom(channel.position(0), 3, 4), channel.position(), Files.readString(OTHER)));
        }
        try (FileChannel appending = FileChannel.open(OTHER, APPEND)) {
            show("append", () -> all(channel.transferTo(0, 2, appending), appending.position(), Files.readString(OTHER)));
            show("not readable", () -> appending.read(ByteBuffer.allocate(1)));
        }
        show("to stdout", () -> channel.transferTo(0, 4, Channels.newChannel(System.out)));
    }

    static void locks(FileChannel channel) throws Exception {
        try (FileLock lock = channel.lock(0, 4, false); FileChannel second = FileChannel.open(FILE, WRITE)) {
            show("overlapping", second::tryLock);
            show("apart", () -> all(lock.isValid(), second.tryLock(4, 4, false).isValid()));
        }
    }

    static void mappings() throws Exception {
        MappedByteBuffer shared;
        try (FileChannel channel = FileChannel.open(OTHER, READ, WRITE)) {
            shared = channel.map(READ_WRITE, 2, 10_000);
            shared.put(0, (byte) '!').putInt(9000, 77);
            ByteBuffer seen = ByteBuffer.allocate(4);
            show("mapped, then read", () -> all(channel.size(), channel.read(seen, 9002), seen.getInt(0)));
            show("written, then mapped", () -> all(channel.write(bytes("?"), 3), shared.get(1)));
            shared.putInt(5000, 5);
            MappedByteBuffer second = channel.map(READ_ONLY, 5002, 8), own = channel.map(PRIVATE, 0, 4);
            show("second mapping", () -> all(second.getInt(), second.load().isLoaded()));
            shared.putInt(5004, 6);
            shared.force();
            show("forced", second::getInt);
            show("private", () -> all(own.put(0, (byte) 1).get(0), Files.readAllBytes(OTHER)[0]));
            show("empty", () -> channel.map(READ_ONLY, 0, 0).capacity());
        }
        shared.put(2, (byte) '#');
        shared.force();
        show("after closing", () -> new String(Files.readAllBytes(OTHER), 0, 6));
    }

    static void pipes() throws Exception {
        Pipe pipe = Pipe.open();
        Thread writer = new Thread(() -> attempt("pipe written", () -> {
            Thread.sleep(10);
            pipe.sink().write(bytes("through"));
            pipe.sink().close();
        }));
        writer.start();
        byte[] all = Channels.newInputStream(pipe.source()).readAllBytes();
        writer.join();
        show("pipe read", () -> new String(all));
        show("not blocking", () -> ((ReadableByteChannel) Pipe.open().source().configureBlocking(false)).read(ByteBuffer.allocate(1)));
    }

    static void asynchronous() throws Exception {
        try (AsynchronousFileChannel channel = AsynchronousFileChannel.open(FILE, READ, WRITE)) {
            ByteBuffer buffer = ByteBuffer.allocate(4);
            show("asynchronous", () -> all(channel.write(bytes("zz"), 7).get(), channel.read(buffer, 5).get(), buffer.array()));
        }
    }
}
