import java.util.*;

/** What the data binding libraries write and read. */
public class Order {
  public enum Status { OPEN, PAID }

  public record Line(String item, int count, double price) {}

  public long id;
  public Status status;
  public List<Line> lines = new ArrayList<>();
  public Map<String, int[]> tags = new TreeMap<>();
  public transient String cache = "unwritten";

  static List<Order> samples(int count) {
    List<Order> orders = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Order order = new Order();
      order.id = (1L << 40) + i;
      order.status = Status.values()[i % 2];
      for (int j = 0; j <= i % 4; j++) order.lines.add(new Line("item \"" + j + '"', i + j, i / 8.0));
      order.tags.put("t" + i % 7, new int[] {i, -i});
      orders.add(order);
    }
    return orders;
  }
}
