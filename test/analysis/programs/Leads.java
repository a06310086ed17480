import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicReference;

/** Each case fails because of a value that is made on the line that names it. */
public class Leads {
    static class Account {
        String owner;
        long balance;
    }

    static final Map<String, Account> ACCOUNTS = new HashMap<>();
    static int unset;

    static void register(String name, Account account) {
        ACCOUNTS.put(name, account);
    }

    static Account find(String name) {
        return ACCOUNTS.get(name);
    }

    static int copied() {
        int[] indexes = {0, 1, 2};
        indexes[1] = 9; // copied
        int[] shifted = new int[5];
        System.arraycopy(indexes.clone(), 0, shifted, 2, 3);
        return indexes[shifted[3]];
    }

    static long boxed() {
        List<Integer> counts = new ArrayList<>();
        for (int i = 0; i < 30; i++) counts.add(15 - i); // boxed
        int a, b;
        a = b = counts.get(15);
        return 100L / a;
    }

    static int threaded() throws InterruptedException {
        AtomicReference<Object> box = new AtomicReference<>("first");
        ConcurrentMap<Integer, Object> shared = new ConcurrentHashMap<>();
        Thread writer = new Thread(() -> {
            box.compareAndSet("first", new Account()); // threaded
            shared.put(1, box.get());
        }, "writer");
        writer.start();
        writer.join();
        return ((String) shared.get(1)).length();
    }

    static int neverSet() {
        Account account = new Account(); // neverSet
        return account.owner.length();
    }

    static String inLibrary() {
        int index = "four".length() + 1; // inLibrary
        return new ArrayList<>(List.of("a")).get(index);
    }

    static int wrapped() {
        int size = -3; // wrapped
        try {
            try {
                return new int[size].length;
            } finally {
                unset = unset * 2;
            }
        } catch (RuntimeException e) {
            throw new IllegalStateException(e);
        }
    }

    static int caught() {
        try {
            throw new IllegalArgumentException(); // caught
        } catch (RuntimeException e) {
            Object held = e;
            return (Integer) held;
        }
    }

    static int countDown(int n) {
        while (n > 0) n -= 2;
        return n;
    }

    static void attempt(Callable<?> body) {
        try {
            body.call();
        } catch (Exception e) {
            System.out.print("failed: ");
            System.out.println("=" + e.getClass().getSimpleName());
        }
    }

    public static void main(String[] args) {
        attempt(Leads::copied);
        attempt(Leads::boxed);
        attempt(Leads::threaded);
        attempt(Leads::neverSet);
        attempt(Leads::inLibrary);
        attempt(Leads::wrapped);
        attempt(Leads::caught);
        System.out.println("-" + countDown(3) + ", \"" + countDown(4) + "\"");

        Account first = new Account();
        for (int i = 1; i <= 3; i++) first.balance += i * 10;
        register("ann", first);
        Account second = null; // main
        register("bob", second);
        for (int i = 0; i < 20; i++) register("extra" + i, first);
        find("bob").balance++;
    }
}
