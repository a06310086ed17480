import static checks.Checks.*;

import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;

public class JavaIo {
    public static void main(String[] args) throws Exception {
        streams();
        randomAccess();
        files();
        failures();
        File kept = new File("at-exit");
        kept.createNewFile();
        kept.deleteOnExit();
        new PrintStream(new FileOutputStream(FileDescriptor.out), true).println("by descriptor");
        System.out.close();
        System.out.println("after closing");
    }

    static void streams() throws Exception {
        try (var out = new DataOutputStream(new FileOutputStream("data"))) {
            out.writeLong(-2);
            out.writeUTF("gr\u00fc\u00df");
            out.write(255);
        }
        try (var out = new FileOutputStream("data", true)) {
            out.write(new byte[] {1, 2, 3, 4}, 1, 2);
            out.getFD().sync();
            show("append position", () -> out.getChannel().position());
            attempt("range", () -> out.write(new byte[2], 1, 2));
        }
        var in = new FileInputStream("data");
        show("read", () -> all(in.available(), in.read(), in.skip(7), new DataInputStream(in).readUTF().length()));
        show("rest", () -> all(in.readNBytes(2), in.readAllBytes(), in.read(), in.read(new byte[0]), in.available()));
        show("skip past the end", () -> all(in.skip(100), in.available(), in.skip(-102), in.read()));
        show("skip before the start", () -> in.skip(-1000));
        in.close();
        in.close();
        show("closed", in::read);
        show("valid", () -> in.getFD().valid());
        try (var out = new PrintWriter("text", StandardCharsets.UTF_8)) {
            for (int i = 0; i < 3000; i++) out.println("line " + i);
        }
        try (var reader = new BufferedReader(new FileReader("text"))) {
            show("lines", () -> reader.lines().mapToInt(String::length).sum());
        }
        try (var from = new FileInputStream("text"); var to = new FileOutputStream("copy")) {
            show("transfer", () -> all(from.skip(5), from.transferTo(to), new File("copy").length()));
        }
        try (var scanner = new Scanner(new File("text"))) {
            show("scanner", () -> all(scanner.next(), scanner.nextInt()));
        }
        try (var zero = new FileInputStream("/dev/zero"); var sink = new FileOutputStream("/dev/null")) {
            sink.write(1);
            show("devices", () -> all(zero.readNBytes(3), new FileInputStream("/dev/null").read()));
        }
    }

    static void randomAccess() throws Exception {
        try (var file = new RandomAccessFile("random", "rwd")) {
            file.writeBytes("first\r\nsecond\n");
            file.seek(100);
            show("hole", () -> all(file.length(), file.read()));
            file.writeDouble(1.5);
            file.seek(0);
            show("back", () -> all(file.readLine(), file.readLine(), file.readInt(), file.getFilePointer(), file.length()));
            file.setLength(3);
            show("cut", () -> all(file.getFilePointer(), file.length(), file.getChannel().position()));
            show("end", file::readLong);
            attempt("negative seek", () -> file.seek(-1));
            attempt("negative length", () -> file.setLength(-1));
        }
        try (var file = new RandomAccessFile("random", "r")) {
            attempt("read only", () -> file.write(1));
        }
    }

    static void files() throws Exception {
        File folder = new File("a/b c"), file = new File(folder, "f.txt"), moved = new File("a/g.txt");
        show("make", () -> all(folder.mkdir(), folder.mkdirs(), folder.mkdirs(), file.createNewFile(), file.createNewFile()));
        show("kinds", () -> all(file.isFile(), file.isDirectory(), folder.isDirectory(), new File(".x").isHidden()));
        show("paths", () -> all(file.getAbsolutePath(), new File("a/../a/./none/../b c").getCanonicalPath(), folder.toURI()));
        show("time", () -> all(file.setLastModified(1_234_567_890_123L), file.lastModified(), moved.setLastModified(1)));
        show("modes", () -> all(file.canExecute(), file.setExecutable(true), file.canExecute(), file.setReadOnly()));
        show("rename", () -> all(file.renameTo(moved), file.renameTo(moved), file.exists(), moved.length()));
        show("list", () -> all(new TreeSet<>(List.of(new File("a").list())), moved.list(), File.listRoots()));
        show("space", () -> all(folder.getTotalSpace() > 0, folder.getUsableSpace() > 0, file.getTotalSpace()));
        show("delete", () -> all(new File("a").delete(), moved.delete(), moved.delete(), folder.delete()));
        show("temporary", () -> File.createTempFile("pre", null, new File(".")).getName().matches("pre\\d+\\.tmp"));
        show("empty name", () -> all(new File("").exists(), new File("").list() == null, new File("a\0b").exists()));
    }

    static void failures() {
        show("missing", () -> new FileInputStream("none"));
        show("folder", () -> new FileInputStream("a"));
        show("write a folder", () -> new FileOutputStream("a"));
        show("below a file", () -> new FileOutputStream("data/x"));
        show("no parent", () -> new File("none/x").createNewFile());
        show("long name", () -> new File("n".repeat(300)).createNewFile());
        show("no name", () -> new FileInputStream(""));
        attempt("full", () -> new FileOutputStream("/dev/full").write(1));
    }
}
