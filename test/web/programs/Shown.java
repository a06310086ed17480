import java.util.ArrayList;
import java.util.List;

/** One program for each thing that the page must cope with, chosen by the first argument. */
public class Shown {
    static int calls;

    static int square(int n) {
        calls++;
        return n * n;
    }

    static void sum(int limit) {
        int total = 0;
        for (int i = 1; i <= limit; i++) {
            total += square(i);
            System.out.println(total);
        }
        int[] big = new int[1_000_000];
        big[999_999] = total;
        List<String> words = new ArrayList<>(List.of("<img src=x onerror=alert(1)>"));
        Thread.currentThread().setName("<i>main</i>");
        System.out.println(words.get(0)); // <script>alert(2)</script>
        int none = total - big[999_999];
        System.out.println(total / none);
    }

    static void spin() {
        long state = 1;
        for (int round = 0; round < 10_000; round++) {
            for (int i = 0; i < 1_000; i++) {
                state = state * 31 + i;
            }
            System.out.println(round);
        }
    }

    static void crowd() throws InterruptedException {
        for (int i = 0; i < 2_000; i++) {
            Thread worker = new Thread(() -> calls++, "worker-".concat(Integer.toString(i)));
            worker.start();
            worker.join();
        }
    }

    static void lockBoth(Object first, Object second) {
        synchronized (first) {
            calls++;
            while (calls < 2) Thread.yield();
            synchronized (second) {
                calls = 0;
            }
        }
    }

    static void deadlock() {
        Object left = new Object(), right = new Object();
        new Thread(() -> lockBoth(right, left), "other").start();
        lockBoth(left, right);
    }

    public static void main(String[] args) throws InterruptedException {
        switch (args[0]) {
            case "spin" -> spin();
            case "crowd" -> crowd();
            case "deadlock" -> deadlock();
            default -> sum(Integer.parseInt(args[0]));
        }
    }
}
