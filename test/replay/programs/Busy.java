import java.lang.invoke.*;
import java.util.*;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntBinaryOperator;

/** A little of everything that changes guest memory: threads, locks, throws, natives, deep stacks and garbage. */
public class Busy {
    static final Object LOCK = new Object();
    static final AtomicLong TOTAL = new AtomicLong();
    static final int[] RING = new int[16];
    static int turn;
    static double level;
    static char letter;

    static class Late {
        static long seed = fib(6);
    }

    static class Cell {
        boolean flag;
        byte tiny;
        short small;
        float ratio;
        long wide;
        Cell next;
    }

    static int fib(int n) {
        return n < 2 ? n : fib(n - 1) + fib(n - 2);
    }

    static int dive(int n) {
        if (n == 0) throw new IllegalStateException("bottom");
        return dive(n - 1) + 1;
    }

    static synchronized void count(int i) {
        RING[i & 15] += i;
        letter = (char) ('a' + i % 26);
    }

    static long mix(int i, Cell cell) {
        cell.flag = i % 3 == 0;
        cell.tiny += i;
        cell.small -= i * 311;
        cell.ratio = (cell.ratio + i) % 7.5f;
        level = (level * 1.5 - i) % 1e6 + Math.sqrt(i);
        long[] longs = {i, -i};
        boolean[] flags = {cell.flag};
        switch (i % 5) {
            case 0: longs[0]++; break;
            case 1: longs[1] <<= i; break;
            case 2: longs[0] = (long) level / (i + 1); break;
            default: longs[1] >>>= 3;
        }
        switch (i * 100) {
            case 300: return Long.MIN_VALUE / (2 - i);
            case 7000: return (int) (level * 1e12);
            default: return cell.wide += longs[0] ^ longs[1] ^ (flags[0] ? 1 : 0);
        }
    }

    static void work(int id) throws InterruptedException {
        Cell kept = new Cell();
        Map<Integer, String> names = new HashMap<>();
        IntBinaryOperator add = (a, b) -> a + b + id;
        for (int i = 0; i < 90; i++) {
            byte[] garbage = new byte[i % 2 == 0 ? 70_000 : 3_000];
            garbage[garbage.length - 1 - i] = (byte) i;
            Cell cell = new Cell();
            if (i % 10 == 0) {
                cell.next = kept.next;
                kept.next = cell;
            }
            TOTAL.addAndGet(mix(i, kept) + add.applyAsInt(i, fib(5)));
            count(i);
            names.put(i % 7, "n" + i);
            int[] copy = RING.clone();
            System.arraycopy(copy, 1, RING, 0, 8);
            try {
                if (i % 30 == 7) dive(20 * i);
                kept.wide += (new int[2][3])[1][i % 4] + (i % 9 == 0 ? cell.next.wide : 0);
            } catch (RuntimeException e) {
                TOTAL.addAndGet(Late.seed);
            }
            if (i % 15 == 0) takeTurn(id);
        }
    }

    static void takeTurn(int id) throws InterruptedException {
        synchronized (LOCK) {
            while (turn % 3 != id) LOCK.wait();
            turn++;
            LOCK.notifyAll();
        }
    }

    /** Calls that the VM links, and a native method that writes before it throws. */
    static void indirect() throws Throwable {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        MethodHandle fib = lookup.findStatic(Busy.class, "fib", MethodType.methodType(int.class, int.class));
        VarHandle wide = lookup.findVarHandle(Cell.class, "wide", long.class);
        Cell cell = new Cell();
        for (int i = 0; i < 20; i++) {
            wide.getAndAdd(cell, (long) (int) fib.invokeExact(i % 5));
            cell.wide += (Integer) Busy.class.getDeclaredMethod("fib", int.class).invoke(null, 3);
        }
        Number[] numbers = {0, 0};
        try {
            System.arraycopy(new Object[] {1, "two"}, 0, numbers, 0, 2);
        } catch (ArrayStoreException e) {
            count(numbers[0].intValue());
        }
    }

    public static void main(String[] args) throws Throwable {
        List<String> parts = List.of(args);
        if (parts.contains("indirect")) indirect();
        Thread[] threads = new Thread[2];
        for (int i = 0; i < threads.length; i++) {
            int id = i + 1;
            threads[i] = new Thread(() -> {
                try {
                    work(id);
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            }, "worker-" + id);
            threads[i].start();
        }
        work(0);
        for (Thread thread : threads) thread.join();
        System.gc();
        // Keyframes come only after millions of steps.
        if (parts.contains("long")) for (int i = 0; i < 40; i++) count(fib(23) + new int[5_000 * i].length);
        System.out.println("turns " + turn);
    }
}
