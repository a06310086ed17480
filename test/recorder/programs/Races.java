import java.util.*;
import java.util.concurrent.*;

/** `Races <name> [fixed]`: concurrency bugs that an ordinary schedule does not show, and their corrections. */
public class Races {
    static boolean fixed;
    static final Object LOCK = new Object();
    static int count;
    static volatile Object instance;
    static volatile boolean ready;
    static volatile String data;

    public static void main(String[] args) throws Exception {
        fixed = args.length > 1;
        switch (args[0]) {
            case "lostUpdate" -> lostUpdate(1000);
            case "oneIncrement" -> lostUpdate(1);
            case "checkThenAct" -> checkThenAct();
            case "lazyInit" -> lazyInit();
            case "lockOrder" -> lockOrder();
            case "philosophers" -> philosophers();
            case "publication" -> publication();
            case "lostWakeUp" -> lostWakeUp();
            case "pool" -> pool();
            case "lateRace" -> lateRace();
            default -> throw new IllegalArgumentException(args[0]);
        }
    }

    static void together(Runnable... tasks) throws InterruptedException {
        List<Thread> threads = new ArrayList<>();
        for (Runnable task : tasks) threads.add(new Thread(task));
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
    }

    static void guarded(Runnable action) {
        if (!fixed) action.run();
        else synchronized (LOCK) { action.run(); }
    }

    static void check(boolean condition) {
        if (!condition) throw new AssertionError("count is " + count);
    }

    static void lostUpdate(int times) throws InterruptedException {
        Runnable increment = () -> count++;
        Runnable task = () -> { for (int i = 0; i < times; i++) guarded(increment); };
        together(task, task);
        if (count != 2 * times) System.exit(1);
    }

    static void checkThenAct() throws InterruptedException {
        class Account {
            int balance = 100;
            synchronized int balance() { return balance; }
            synchronized void withdraw(int amount) { balance -= amount; }
        }
        Account account = new Account();
        Runnable withdrawal = () -> { if (account.balance() >= 80) account.withdraw(80); };
        together(() -> guarded(withdrawal), () -> guarded(withdrawal));
        check(account.balance() >= 0);
    }

    static void lazyInit() throws InterruptedException {
        Set<Object> seen = ConcurrentHashMap.newKeySet();
        Runnable get = () -> {
            if (instance == null) instance = new Object();
            seen.add(instance);
        };
        together(() -> guarded(get), () -> guarded(get), () -> guarded(get));
        check(seen.size() == 1);
    }

    static void both(Object first, Object second) {
        synchronized (first) { synchronized (second) { count++; } }
    }

    static void lockOrder() throws InterruptedException {
        Object a = new Object(), b = new Object();
        together(() -> both(a, b), () -> both(fixed ? a : b, fixed ? b : a));
    }

    static void philosophers() throws InterruptedException {
        Object[] forks = { new Object(), new Object(), new Object(), new Object() };
        Runnable[] diners = new Runnable[forks.length];
        for (int i = 0; i < forks.length; i++) {
            int left = i, right = (i + 1) % forks.length;
            diners[i] = () -> {
                for (int meal = 0; meal < 5; meal++) {
                    both(forks[fixed ? Math.min(left, right) : left], forks[fixed ? Math.max(left, right) : right]);
                }
            };
        }
        together(diners);
    }

    static void publication() throws InterruptedException {
        together(() -> {
            if (fixed) data = "data";
            ready = true;
            data = "data";
        }, () -> { if (ready) data.length(); });
    }

    static void lostWakeUp() throws InterruptedException {
        together(() -> {
            try {
                if (!ready) synchronized (LOCK) { if (!fixed || !ready) LOCK.wait(); }
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        }, () -> { synchronized (LOCK) { ready = true; LOCK.notifyAll(); } });
    }

    static void pool() throws Exception {
        Map<String, Integer> hits = new ConcurrentHashMap<>();
        Runnable hit = () -> hits.put("page", hits.getOrDefault("page", 0) + 1);
        ExecutorService pool = Executors.newFixedThreadPool(2);
        for (int i = 0; i < 4; i++) pool.execute(() -> guarded(hit));
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.MINUTES);
        check(hits.get("page") == 4);
    }

    /** The one shared access comes after unequal amounts of private work. */
    static void lateRace() throws InterruptedException {
        Runnable increment = () -> count++;
        Runnable[] tasks = new Runnable[2];
        for (int t = 0; t < tasks.length; t++) {
            int work = 3000 + 2000 * t;
            tasks[t] = () -> {
                int sum = 0;
                for (int i = 0; i < work; i++) sum += i;
                guarded(increment);
            };
        }
        together(tasks);
        check(count == 2);
    }
}
