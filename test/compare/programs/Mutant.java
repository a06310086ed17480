/** Needs no JDK, and has something of every kind for a changed byte to break. */
public class Mutant implements Cloneable {
  static long total = 3;
  int count;
  double weight;
  Mutant next;
  Object thing;
  byte[] bytes = new byte[3];

  static class Other { long wide = -1; int[] ints = {7, 8}; }

  int size() { return next == null ? 1 : 1 + next.size(); }

  static int pick(int key, int[] values) {
    switch (key & 3) {
      case 0: return values[0];
      case 1: return values[1] * 2;
      default: return values.length;
    }
  }

  static long run(int n) {
    Mutant head = null;
    Other other = new Other();
    long[] longs = new long[4];
    Object[] things = {"text", other, longs};
    int[][] grid = new int[2][3];
    for (int i = 0; i < n; i++) {
      Mutant node = new Mutant();
      node.next = head;
      node.thing = things[i % 3];
      node.weight = i / 2.0;
      node.bytes[i % 3] = (byte) i;
      node.count = pick(i, other.ints) + grid[i & 1][2];
      longs[i & 3] += other.wide + node.count;
      if (node.thing instanceof Other) total += ((Other) node.thing).ints[1];
      try {
        synchronized (node) { total += 10 / (i - 2); }
      } catch (ArithmeticException e) {
        things[0] = e;
      }
      head = node;
    }
    return total + head.size() + longs[1];
  }
}
