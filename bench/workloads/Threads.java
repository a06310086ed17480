import java.util.concurrent.*;
import java.util.concurrent.atomic.*;

/** Threads that share a monitor, an atomic and a concurrent map. */
public class Threads {
    static long guarded;

    static synchronized void add(int amount) {
        guarded += amount;
    }

    public static void main(String[] args) throws Exception {
        int rounds = Integer.parseInt(args[0]);
        AtomicLong atomic = new AtomicLong();
        ConcurrentMap<Integer, Integer> seen = new ConcurrentHashMap<>();
        Thread[] threads = new Thread[4];
        for (int t = 0; t < threads.length; t++) {
            threads[t] = new Thread(() -> {
                for (int i = 0; i < rounds * 12_000; i++) {
                    int bits = 0;
                    for (int rest = i; rest != 0; rest &= rest - 1) bits++;
                    add(bits);
                    atomic.addAndGet(bits);
                    seen.putIfAbsent(i & 127, bits);
                }
            });
            threads[t].start();
        }
        for (Thread thread : threads) thread.join();
        System.out.println(guarded + " " + atomic + " " + seen.size());
    }
}
