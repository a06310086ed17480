import java.util.*;

public class Shop {
    static int sales;
    int stock = 10;

    int sell(int amount) {
        stock -= amount;
        sales++;
        return stock;
    }

    public static void main(String[] args) throws Exception {
        Shop shop = new Shop();
        int[] shelves = new int[2500];
        shelves[1200] = 7;
        Map<String, Integer> prices = new HashMap<>();
        prices.put("tea", 3);
        int total = 0;
        for (int i = 1; i <= 4; i++) {
            total += shop.sell(i);
            System.out.println("sold " + i);
        }
        try {
            Integer.parseInt("many");
        } catch (NumberFormatException e) {
            System.err.println("no number");
        }
        Thread clerk = new Thread(() -> {
            shop.sell(0);
        }, "clerk");
        clerk.start();
        clerk.join();
        Integer price = prices.get("coffee");
        total += price;
    }
}
