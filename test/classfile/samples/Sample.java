import java.io.*;
import java.util.*;
import java.util.function.*;

/** A little of everything that a verifier looks at. */
public class Sample extends AbstractList<String> implements Cloneable {
  private static final long LIMIT = 1L << 40;
  static final String NAME = "sample é€";
  private int[][] grid = new int[2][3];
  protected double weight;
  private List<String> names;

  Sample(boolean linked) {
    this(linked ? new LinkedList<>() : new ArrayList<>(linked ? 1 : 2), 0.5);
  }

  Sample(List<String> names, double weight) {
    this.names = names;
    this.weight = weight;
  }

  @Override
  public String get(int index) {
    modCount++;
    return names.get(index);
  }

  @Override
  public int size() {
    return super.hashCode() + grid[1].length;
  }

  Object copy() throws CloneNotSupportedException {
    return grid == null ? super.clone() : grid.clone();
  }

  static long arithmetic(int a, long b, float c, double d, long[] into) {
    for (int i = 0; i < a; i += 300) b = into[i] += (b << i) ^ (long) (c * d);
    char letter = (char) a;
    return b > LIMIT ? -b : c < d ? letter : (short) a % 1000;
  }

  static int choose(int key, byte[] bytes, Object any) {
    switch (key) {
      case 1: return bytes[0]++;
      case 2: key = any instanceof String ? ((String) any).length() : 0;
      case 3: break;
    }
    switch (key) {
      case -100: return 1;
      case 100000: return Sample.class.hashCode();
      default: return bytes.length;
    }
  }

  Number guarded(Reader reader, Object lock) throws IOException {
    Number result = null;
    try {
      synchronized (lock) {
        if (reader.read() > 0) result = Integer.valueOf(1);
        else result = Long.valueOf(2);
      }
    } catch (EOFException | IllegalStateException e) {
      throw new UncheckedIOException(new IOException(e));
    } finally {
      reader.close();
    }
    return result;
  }

  static CharSequence[] arrays(boolean flag, Serializable other) {
    CharSequence[] texts = flag ? new String[1] : new StringBuilder[2];
    texts[0] = NAME;
    other = new float[] {1f, 2.5f};
    return arrays(!flag, other) == texts ? null : texts;
  }

  class Inner {
    double twice() {
      return weight = weight * 2;
    }
  }

  public interface Shape {
    int SIDES = 4;

    double area(long scale);
  }

  record Point(int x, List<String> tags) implements Shape {
    public double area(long scale) {
      LongUnaryOperator times = n -> n * x;
      Supplier<Object> make = Object::new;
      return times.applyAsLong(scale) + ("at " + x + make.get()).length();
    }
  }
}
