import java.io.*;
import java.nio.file.*;
import java.security.SecureRandom;
import java.util.*;

public class Inputs {
    static volatile boolean answered;

    public static void main(String[] args) throws Exception {
        switch (args[0]) {
            case "files" -> files();
            case "lines" -> lines();
            case "dialogue" -> dialogue();
            case "locale" -> System.out.println(TimeZone.getDefault().getID() + " " + new Date(0) + " " + System.getenv("WORD").length());
            default -> clocks(Long.parseLong(args[1]));
        }
    }

    static void files() throws Exception {
        System.out.println(System.getenv("WANTED").length() + " " + Files.readString(Path.of("whole.txt")).length());
        try (RandomAccessFile file = new RandomAccessFile("part.txt", "r")) {
            file.readFully(new byte[12]);
        }
        System.out.println(new File("unread.txt").length() + " " + new SecureRandom().nextLong());
        Files.writeString(Files.createDirectory(Path.of("made")).resolve("out.txt"), "written");
        Files.delete(Path.of("victim.txt"));
    }

    static void lines() throws Exception {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
        System.out.println(Arrays.toString(in.lines().mapToInt(String::hashCode).limit(3).toArray()) + " " + in.lines().count());
        System.out.println(System.in.read() + " " + System.in.available());
    }

    static void dialogue() throws Exception {
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
        System.out.print("first? ");
        System.out.println("got " + in.readLine());
        new Thread(() -> {
            java.util.concurrent.locks.LockSupport.parkNanos(150_000_000);
            System.out.println(answered ? "too late" : "still running");
        }).start();
        System.out.println("got " + in.readLine());
        answered = true;
        System.out.println("got " + in.readLine());
    }

    static void clocks(long millis) throws Exception {
        long start = System.currentTimeMillis();
        Thread.sleep(millis);
        for (long end = System.nanoTime() + 20_000_000; System.nanoTime() < end; ) Thread.onSpinWait();
        System.out.println(start + " " + System.currentTimeMillis());
    }
}
