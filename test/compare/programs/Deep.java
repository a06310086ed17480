/** About 50 million steps, with one call near the end that a test changes. */
public class Deep {
  static class Node {
    final int value;
    final Node next;

    Node(int value, Node next) { this.value = value; this.next = next; }
  }

  static int mix(int a, int b) { return a * 31 + b; }

  static int rare(int a, int b) { return a + b; }

  public static void main(String[] args) {
    int[] table = new int[1024];
    int hash = 1;
    Node list = null;
    for (int i = 0; i < 1_400_000; i++) {
      hash = mix(hash, table[i & 1023]);
      table[(i * 7) & 1023] = hash >>> 3;
      if ((i & 63) == 0) list = new Node(hash, (i & 4095) == 0 ? null : list);
      // With 0 the changed instruction gives the same value, at first.
      if (i >= 1_399_000) hash = rare(hash, i - 1_399_000);
    }
    System.out.println(hash);
  }
}
