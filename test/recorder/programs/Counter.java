import java.io.*;
import java.nio.file.*;

/** Each mode is a kind of run that a recorder must survive. */
public class Counter {
    static long total;
    static String label = "total";
    static final int[] cells = new int[3];
    boolean loud;

    public static void main(String[] args) throws Exception {
        switch (args[0]) {
            case "sum" -> new Counter().sum(Integer.parseInt(args[1]));
            case "spin" -> spin();
            case "echo" -> echo();
            case "copy" -> Files.writeString(Path.of(args[2]), Files.readString(Path.of(args[1])).toUpperCase());
            case "threads" -> threads();
            default -> System.exit(Integer.parseInt(args[0]));
        }
    }

    void sum(int rounds) {
        int step = 1;
        for (int round = 0; round < rounds; round++) {
            for (int i = 0; i < 1000; i++) total += step;
            if (round % 10 == 0) System.out.println("round " + round);
        }
        report();
    }

    void report() {
        System.out.println(label + " " + total + " " + cells[1] + (loud ? "!" : "."));
    }

    /** Branches at random, so its trace does not compress. */
    static void spin() {
        System.out.println("spinning");
        for (long state = 1; ; ) {
            state = state * 6364136223846793005L + 1442695040888963407L;
            if (state < 0) total++;
        }
    }

    static void echo() throws IOException {
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        System.out.println("ready");
        for (String line; (line = input.readLine()) != null; ) System.out.println(++total + " " + line);
    }

    static void threads() throws InterruptedException {
        StringBuffer order = new StringBuffer();
        Thread[] threads = new Thread[3];
        for (int t = 0; t < threads.length; t++) {
            int id = t;
            threads[t] = new Thread(() -> {
                for (int i = 0; i < 20; i++) {
                    for (int j = 0; j < 1000; j++) total++;
                    order.append(id);
                }
            });
            threads[t].start();
        }
        for (Thread thread : threads) thread.join();
        System.out.println(order + " " + total);
    }
}
