/** Small methods whose runs differ in one way, by the last argument. */
public class Cases {
  static class Box { int value; }

  static int work(int n) { return n <= 0 ? 0 : 1 + work(n - 1); }

  static int turns(int extra) {
    int sum = 0;
    for (int round = 0; round < 3; round++) {
      for (int i = round == 1 ? -extra : 0; i < 2; i++) work(2);
      sum += round;
    }
    return sum;
  }

  static int call(int[] flags) {
    int sum = 0;
    for (int flag : flags) {
      if (flag > 0) work(50);
      sum++;
    }
    return sum;
  }

  static int swapped(int[] unused, boolean isSwapped) {
    Box one = new Box();
    Box other = new Box();
    Box chosen = isSwapped ? other : one;
    return chosen.value;
  }

  static int beforeIncrement(long[] values) {
    int i = 0;
    return (int) (values[0] + ++i);
  }

  static int heap(int n) {
    int[] squares = new int[3];
    Box box = new Box();
    for (int i = 0; i < n; i++) squares[i] = fill(box, i);
    return box.value;
  }

  static int fill(Box box, int i) {
    box.value += i + 1;
    return i * i;
  }
}
