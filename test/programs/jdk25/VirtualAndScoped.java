import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.time.Duration;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;

public class VirtualAndScoped {
    static final ScopedValue<String> USER = ScopedValue.newInstance();
    static int count;

    public static void main(String[] args) throws Exception {
        many();
        states();
        scoped();
        blocking();
        Thread.startVirtualThread(LockSupport::park);
    }

    static void many() throws Exception {
        int total = 10_000;
        CountDownLatch allAlive = new CountDownLatch(total);
        try (ExecutorService executor = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < total; i++) {
                executor.submit(() -> {
                    allAlive.countDown();
                    allAlive.await();
                    Thread.sleep(Duration.ofMillis(20));
                    synchronized (USER) {
                        return count++;
                    }
                });
            }
        }
        System.out.println(count);
    }

    static void states() throws Exception {
        Thread thread = Thread.ofVirtual().name("v", 1).uncaughtExceptionHandler((t, e) -> {
            System.out.println(t.getName() + " " + e.getCause() + " " + e.getStackTrace()[0]);
        }).unstarted(() -> {
            try {
                new CountDownLatch(1).await();
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        });
        System.out.println(thread.getState() + " " + thread.isVirtual() + " " + thread.isDaemon() + " " + thread.getThreadGroup().getName());
        thread.start();
        while (thread.getState() != Thread.State.WAITING) Thread.yield();
        System.out.println(Thread.getAllStackTraces().containsKey(thread) + " " + thread.join(Duration.ofMillis(2)));
        System.out.println(Arrays.toString(thread.getStackTrace()).contains("CountDownLatch.await"));
        System.out.println(thread.toString().replaceAll("#\\d+", "#"));
        thread.interrupt();
        thread.join();
        System.out.println(thread.toString().replaceAll("#\\d+", "#"));
    }

    static void interruptIn(Callable<?> work) throws Exception {
        FutureTask<?> task = new FutureTask<>(work);
        Thread thread = Thread.startVirtualThread(task);
        Thread.sleep(20);
        System.out.println(ManagementFactory.getThreadMXBean().getThreadInfo(thread.threadId()));
        thread.interrupt();
        thread.join();
        System.out.println(task.exceptionNow());
    }

    static void blocking() throws Exception {
        interruptIn(() -> {
            Thread.sleep(Duration.ofDays(1));
            return null;
        });
        Pipe pipe = Pipe.open();
        interruptIn(() -> pipe.source().read(ByteBuffer.allocate(1)));
    }

    static int recurse() {
        return ScopedValue.where(USER, "deep").call(VirtualAndScoped::recurse);
    }

    static void scoped() throws Exception {
        ScopedValue.where(USER, "outer").call(() -> {
            ScopedValue.where(USER, "inner").run(() -> System.out.println(USER.get()));
            Thread.ofVirtual().start(() -> System.out.println(USER.orElse("unbound"))).join();
            try {
                recurse();
            } catch (StackOverflowError e) {
                System.gc();
                System.out.println(USER.get());
            }
            return null;
        });
        System.out.println(USER.isBound());
    }
}
