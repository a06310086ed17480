import java.util.concurrent.*;
import java.util.concurrent.locks.*;

public class Stuck {
    static final CountDownLatch BOTH_HOLD = new CountDownLatch(2);

    static void meet() {
        BOTH_HOLD.countDown();
        while (BOTH_HOLD.getCount() > 0) Thread.yield();
    }

    synchronized void give(Stuck other) {
        meet();
        other.take();
    }

    synchronized void take() {}

    static void lockBoth(Lock first, Lock second) {
        first.lock();
        meet();
        second.lock();
    }

    static class Ping {
        static {
            meet();
            new Pong();
        }
    }

    static class Pong {
        static {
            meet();
            new Ping();
        }
    }

    static Thread start(Runnable left, Runnable right) {
        new Thread(left, "left").start();
        Thread thread = new Thread(right, "right");
        thread.start();
        return thread;
    }

    public static void main(String[] args) throws Exception {
        Stuck a = new Stuck(), b = new Stuck();
        Lock x = new ReentrantLock(), y = new ReentrantLock();
        switch (args[0]) {
            case "monitors" -> start(() -> a.give(b), () -> b.give(a)).join();
            case "locks" -> start(() -> lockBoth(x, y), () -> lockBoth(y, x));
            case "forgotten" -> {
                start(() -> {}, x::lock).join();
                x.lock();
            }
            case "classes" -> start(Ping::new, Pong::new);
            case "polled" -> {
                for (Thread thread = start(() -> a.give(b), () -> b.give(a)); thread.isAlive(); ) Thread.sleep(1000);
            }
            case "crowd" -> {
                for (int i = 0; i < 100; i++) new Thread(LockSupport::park).start();
                start(() -> a.give(b), () -> b.give(a));
            }
            default -> {
                // No deadlock: the only thread that can wake is the JDK's, but it is working for the program.
                CountDownLatch cleaned = new CountDownLatch(1);
                java.lang.ref.Cleaner.create().register(new Object(), () -> {
                    LockSupport.parkNanos(5_000_000);
                    cleaned.countDown();
                });
                System.gc();
                cleaned.await();
            }
        }
    }
}
