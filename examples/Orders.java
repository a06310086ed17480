import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Prices a few orders, and has a bug. docs/walkthrough.md finds it. */
public class Orders {
    record Order(String customer, int cents) {}

    record Tier(String name, int percentOff) {}

    static final Tier GOLD = new Tier("gold", 10);
    static final Tier BASIC = new Tier("basic", 0);

    final Map<String, Integer> spent = new HashMap<>();
    final Map<String, Tier> tiers = new HashMap<>();

    static Tier tierFor(int cents) {
        Tier tier = null;
        if (cents < 10_000) tier = BASIC;
        if (cents > 10_000) tier = GOLD;
        return tier;
    }

    void remember(Order order) {
        int total = spent.merge(order.customer(), order.cents(), Integer::sum);
        tiers.put(order.customer(), tierFor(total));
    }

    int price(Order order) {
        Tier tier = tiers.getOrDefault(order.customer(), BASIC);
        return order.cents() * (100 - tier.percentOff()) / 100;
    }

    public static void main(String[] args) {
        Orders shop = new Orders();
        List<Order> orders = List.of(
                new Order("north", 7_500), new Order("south", 12_000), new Order("north", 2_500),
                new Order("south", 1_000), new Order("east", 300), new Order("north", 900));
        for (Order order : orders) {
            System.out.println(order.customer() + " pays " + shop.price(order));
            shop.remember(order);
        }
    }
}
