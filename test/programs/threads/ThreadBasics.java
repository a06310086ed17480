import java.util.*;
import java.util.concurrent.locks.LockSupport;

/** What every program in this folder prints is the same under any schedule. */
public class ThreadBasics {
    interface Work {
        void run() throws Exception;
    }

    static final Object LOCK = new Object();
    static int count;
    static volatile boolean stop;

    public static void main(String[] args) throws Exception {
        monitors();
        interrupts();
        states();
        handlers();
        initialization();
        ending();
    }

    static void attempt(String label, Work work) {
        try {
            work.run();
            System.out.println(label + ": done");
        } catch (Exception e) {
            System.out.println(label + ": " + e + ", interrupted " + Thread.currentThread().isInterrupted());
        }
    }

    static Thread start(String name, Work work) {
        Thread thread = new Thread(() -> {
            try {
                work.run();
            } catch (Exception e) {
                System.out.println(name + ": " + e + ", interrupted " + Thread.interrupted());
            }
        }, name);
        thread.start();
        return thread;
    }

    static Thread await(Thread thread, Thread.State state) {
        while (thread.getState() != state) Thread.yield();
        return thread;
    }

    static void waitOnLock(long millis) throws InterruptedException {
        synchronized (LOCK) {
            synchronized (LOCK) {
                LOCK.wait(millis);
            }
        }
    }

    static synchronized void add() {
        count++;
    }

    static void monitors() throws Exception {
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 4; i++) threads.add(start("adder", () -> { for (int n = 0; n < 3000; n++) add(); }));
        for (Thread thread : threads) thread.join();
        System.out.println("count " + count);

        count = 0;
        StringBuilder order = new StringBuilder();
        threads.clear();
        for (int i = 0; i < 3; i++) {
            int turn = i;
            threads.add(start("taker", () -> {
                for (int round = 0; round < 5; round++) {
                    synchronized (LOCK) {
                        while (count % 3 != turn) LOCK.wait();
                        order.append(turn);
                        count++;
                        LOCK.notifyAll();
                    }
                }
            }));
        }
        for (Thread thread : threads) thread.join();
        System.out.println(order + " " + Thread.holdsLock(LOCK));
        attempt("wait without the lock", LOCK::wait);
        attempt("notify without the lock", LOCK::notify);
        attempt("timed wait", () -> waitOnLock(5));
        attempt("negative wait", () -> waitOnLock(-1));
        attempt("negative sleep", () -> Thread.sleep(-1));
        attempt("start twice", threads.get(0)::start);
    }

    static void interrupts() throws Exception {
        Thread main = Thread.currentThread();
        Work parkForAges = () -> {
            while (!Thread.interrupted()) LockSupport.parkNanos(Long.MAX_VALUE);
        };
        for (Work forAges : List.<Work>of(() -> waitOnLock(Long.MAX_VALUE), parkForAges)) {
            Thread thread = new Thread(() -> attempt("for ages", forAges));
            thread.start();
            while (thread.getState() != Thread.State.TIMED_WAITING) Thread.yield();
            thread.interrupt();
            thread.join();
        }
        List<Work> waits = List.of(() -> waitOnLock(0), () -> Thread.sleep(Long.MAX_VALUE), main::join, () -> {
            while (!Thread.currentThread().isInterrupted()) LockSupport.park();
        });
        for (Work wait : waits) {
            Thread thread = start("while waiting", wait);
            while (thread.getState() == Thread.State.RUNNABLE || thread.getState() == Thread.State.BLOCKED) Thread.yield();
            thread.interrupt();
            thread.join();
            main.interrupt();
            attempt("before waiting", wait);
        }
        System.out.println(Thread.interrupted() + " " + Thread.interrupted());
        LockSupport.unpark(main);
        LockSupport.park();
        LockSupport.parkNanos(1000);
        LockSupport.parkUntil(System.currentTimeMillis() + 2);
    }

    static void describe(Thread thread, Thread.State state) {
        StackTraceElement[] frames = await(thread, state).getStackTrace();
        String own = Arrays.stream(frames).filter(f -> f.getClassName().equals("ThreadBasics")).findFirst().orElseThrow().getMethodName();
        System.out.println(thread.getName() + " " + thread.isAlive() + " " + own + " " + frames[frames.length - 1]);
    }

    static void spin() {
        while (!stop) Thread.onSpinWait();
    }

    static void states() throws Exception {
        Thread waiter = start("waiter", () -> waitOnLock(0)), blocked;
        describe(waiter, Thread.State.WAITING);
        System.out.println(waiter.getStackTrace()[0]);
        synchronized (ThreadBasics.class) {
            blocked = start("blocked", ThreadBasics::add);
            await(blocked, Thread.State.BLOCKED);
            System.out.println(Thread.getAllStackTraces().get(blocked)[0].getMethodName());
        }
        synchronized (LOCK) {
            LOCK.notify();
            describe(waiter, Thread.State.BLOCKED);
        }
        Thread spinner = start("spinner", ThreadBasics::spin);
        spinner.join(2);
        System.out.println(spinner.getState());
        stop = true;
        for (Thread thread : List.of(waiter, blocked, spinner)) thread.join();
        System.out.println(waiter.getState() + " " + waiter.getStackTrace().length + " " + waiter.getThreadGroup());
        System.out.println(new Thread().getState() + " " + Thread.activeCount() + " " + Thread.currentThread().getId());
        System.out.println(Thread.currentThread().getStackTrace()[1] + " " + Thread.currentThread().getThreadGroup().getParent());
    }

    static void handlers() throws Exception {
        ThreadGroup group = new ThreadGroup("group") {
            @Override
            public void uncaughtException(Thread thread, Throwable e) {
                System.out.println("group got " + e + " " + Thread.holdsLock(LOCK));
            }
        };
        InheritableThreadLocal<String> inherited = new InheritableThreadLocal<>();
        inherited.set("inherited");
        Runnable failing = () -> {
            synchronized (LOCK) {
                throw new IllegalStateException(inherited.get());
            }
        };
        Thread.setDefaultUncaughtExceptionHandler((thread, e) -> System.out.println("default got " + e + " in " + thread.getName()));
        Thread own = new Thread(failing);
        own.setUncaughtExceptionHandler((thread, e) -> {
            System.out.println("own got " + e);
            throw new Error("ignored");
        });
        for (Thread thread : List.of(new Thread(group, failing), new Thread(failing), own)) {
            thread.start();
            thread.join();
        }
    }

    static class Slow {
        static int value;

        static {
            attempt("initialised once", () -> Thread.sleep(5));
            value = 7;
        }
    }

    static void initialization() throws Exception {
        int[] seen = new int[2];
        Thread first = start("first", () -> seen[0] = Slow.value), second = start("second", () -> seen[1] = Slow.value);
        first.join();
        second.join();
        System.out.println(Arrays.toString(seen));
    }

    static void ending() {
        Thread main = Thread.currentThread(), daemon = new Thread(() -> { while (true) LockSupport.parkNanos(1_000_000); });
        daemon.setDaemon(true);
        daemon.start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            System.out.println("hook, with the daemon " + daemon.isAlive());
            attempt("hook in a hook", () -> Runtime.getRuntime().addShutdownHook(new Thread()));
        }));
        start("survivor", () -> {
            main.join();
            System.out.println("after main " + main.getState());
        });
        throw new UnsupportedOperationException("main fails");
    }
}
