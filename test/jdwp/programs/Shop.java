import java.util.*;

/** Something of everything that a debugger shows. */
public class Shop {
    interface Priced {
        int price();

        static int tax(int price) {
            return price / 5;
        }
    }

    static class Item<T> implements Priced {
        final T name;
        int price;

        Item(T name, int price) {
            this.name = name;
            this.price = price;
        }

        public int price() {
            return price;
        }

        void raise(int by) {
            price += by;
        }

        @Override
        public String toString() {
            return name + "@" + price;
        }
    }

    static final class Gift extends Item<String> {
        Gift() {
            super("gift", 7);
        }

        @Override
        public int price() {
            return 0;
        }
    }

    static int sales;
    static final Object TILL = new Object();

    static int total(List<Item<String>> items) {
        int sum = 0;
        for (Item<String> item : items) {
            sum += item.price();
            sales++;
        }
        return sum;
    }

    static long factorial(int n) {
        return n <= 1 ? 1 : n * factorial(n - 1);
    }

    static int share(int sum, int people) {
        return sum / people;
    }

    static String join(String... parts) {
        return String.join("+", parts);
    }

    static void inspect(List<Item<String>> items, Item<String> first, int[] counts, String label) {
        boolean open = true;
        byte small = -3;
        char mark = 'x';
        short medium = -300;
        long big = 1L << 40;
        float half = 0.5f;
        double third = 1.0 / 3;
        Object[] mixed = {null, label, counts, Shop.class};
        sales += counts.length; // inspect
    }

    static void serve() {
        synchronized (TILL) {
            sales++;
        }
    }

    public static void main(String[] args) throws Exception {
        Item<String> tea = new Item<>("tea", 30);
        List<Item<String>> items = new ArrayList<>(List.of(tea, new Item<>("jam", 12), gift()));
        int sum = total(items);
        items.get(1).raise(1);
        tea.raise(5);
        long ways = factorial(4);
        try {
            sum = share(sum, 0);
        } catch (ArithmeticException e) {
            sum = -sum;
        }
        Thread clerk = new Thread(Shop::serve, "clerk");
        synchronized (TILL) {
            clerk.start();
            awaitBlocked(clerk);
            inspect(items, tea, new int[] {4, 5, 6}, "caf\u00e9 \ud83c\udf75");
        }
        clerk.join();
        items.forEach(item -> item.price());
        System.out.println(sum + " " + ways);
    }

    static void awaitBlocked(Thread thread) throws InterruptedException {
        while (thread.getState() != Thread.State.BLOCKED) Thread.sleep(1);
    }

    /** The verifier loads Gift and Item for this, long before they are linked. */
    static Item<String> gift() {
        Ledger.gifts++;
        return new Gift();
    }

    static class Ledger {
        static int gifts;
    }
}
