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
            case "lateRace" -> lateRace(3_000);
            case "veryLateRace" -> lateRace(200_000);
            case "afterWarmUp" -> afterWarmUp();
            case "afterBusyPhase" -> afterBusyPhase();
            case "plainList" -> plainList();
            case "sleepers" -> sleepers();
            case "twoSwitches" -> twoSwitches();
            case "spinning" -> spinning();
            case "rareRound" -> rareRound();
            case "ifForWhile" -> ifForWhile();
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
    static void lateRace(int least) throws InterruptedException {
        Runnable increment = () -> count++;
        Runnable[] tasks = new Runnable[2];
        for (int t = 0; t < tasks.length; t++) {
            int work = least + 2 * least * t / 3;
            tasks[t] = () -> {
                int sum = 0;
                for (int i = 0; i < work; i++) sum += i;
                guarded(increment);
            };
        }
        together(tasks);
        check(count == 2);
    }

    /** The same code has run alone a million times. */
    static void afterWarmUp() throws InterruptedException {
        Runnable increment = () -> count++;
        for (int i = 0; i < 1_000_000; i++) guarded(increment);
        together(() -> guarded(increment), () -> guarded(increment));
        check(count == 1_000_002);
    }

    /** Threads first work together for long, and correctly. */
    static void afterBusyPhase() throws InterruptedException {
        Runnable busy = () -> { for (int i = 0; i < 100_000; i++) synchronized (LOCK) { count ^= i; } };
        together(busy, busy, busy, busy);
        lockOrder();
    }

    /** The window is inside the JDK. */
    static void plainList() throws InterruptedException {
        List<Integer> list = new ArrayList<>(10);
        Runnable add = () -> list.add(1);
        together(() -> guarded(add), () -> guarded(add));
        check(list.size() == 2);
    }

    static void pause(int millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    /** One thread must stand still while the other is asleep. */
    static void sleepers() throws InterruptedException {
        Runnable increment = () -> count++;
        together(() -> { pause(1); guarded(increment); }, () -> { pause(2); guarded(increment); });
        check(count == 2);
    }

    /** Each thread must stop between its two accesses. */
    static void twoSwitches() throws InterruptedException {
        Runnable read = () -> check(!(count == 1 && count == 2));
        Runnable write = () -> { count = 1; count = 2; };
        together(() -> guarded(read), () -> guarded(write));
    }

    /** A thread that is held back must not be waited for for ever. */
    static void spinning() throws InterruptedException {
        Runnable increment = () -> count++;
        together(() -> { while (!ready) { } guarded(increment); }, () -> { pause(0); ready = true; guarded(increment); });
        check(count == 2);
    }

    /** Of many rounds, one takes a path without the lock. */
    static void rareRound() throws InterruptedException {
        Runnable increment = () -> count++;
        Runnable task = () -> {
            for (int i = 0; i < 5_000; i++) {
                if (i == 4_321) guarded(increment);
                else synchronized (LOCK) { instance = null; }
            }
        };
        together(task, task);
        check(count == 2);
    }

    static void ifForWhile() throws InterruptedException {
        Deque<Integer> queue = new ArrayDeque<>();
        Runnable take = () -> {
            synchronized (queue) {
                try {
                    do if (queue.isEmpty()) queue.wait(); while (fixed && queue.isEmpty());
                } catch (InterruptedException e) {
                    throw new IllegalStateException(e);
                }
                queue.remove();
            }
        };
        together(() -> { for (int i = 0; i < 2; i++) synchronized (queue) { queue.add(i); queue.notifyAll(); } }, take, take);
    }
}
