import java.util.*;
import java.util.function.*;
public class Shop {
  enum Kind { FOOD, TOOL }
  static class Item { private int price; private final String name; Kind kind;
    private Item(String n, int p, Kind k) { name = n; price = p; kind = k; } }
  static int total;
  static int tax(Item i) {
    switch (i.kind) {
      case FOOD: return i.price / 20;
      default: return i.price / 5;
    }
  }
  public static void main(String[] args) {
    int n = Integer.parseInt(args[0]);
    List<Item> items = new ArrayList<>();
    for (int i = 0; i < n; i++) {
      items.add(new Item("item" + i, 100 + i * 7, i % 2 == 0 ? Kind.FOOD : Kind.TOOL));
    }
    IntUnaryOperator twice = x -> x * 2;
    for (Item item : items) {
      item.price += 1;
      if (item.price > 120) {
        total += tax(item);
      }
      total += twice.applyAsInt(item.price);
    }
    long big = total * 3L; double d = big / 7.0;
    System.out.println(Shop.class.getName() + " total " + total + " " + d);
  }
}
