import java.util.*;
import java.util.function.*;

/** One loop for each family of opcodes. Prints the least time of several tries for each, in nanoseconds. */
public class Families {
    interface Shape {
        int sides();
    }

    static class Square implements Shape {
        int width;
        long area;

        public int sides() {
            return 4;
        }
    }

    static class Triangle implements Shape {
        public int sides() {
            return 3;
        }
    }

    /** So few that most tries fit inside a chunk. Storing one takes longer than a compiled loop, and varies far more. */
    static final int TURNS = 10_000;

    static int counter;
    static Object escaped;

    static int locals(int n) {
        int a = 1, b = 2, c = 3;
        while (n-- > 0) {
            int held = a;
            a = b;
            b = c;
            c = held;
            held = b = 7;
            a = c = held;
        }
        return a + b + c;
    }

    static int integers(int n) {
        int a = 1;
        long b = 2;
        while (n-- > 0) {
            a = (a * 31 + n) ^ (a >>> 3);
            b = (b << 1) - a + (b & 0xffff);
        }
        return a + (int) b;
    }

    static int floating(int n) {
        double a = 1;
        float b = 2;
        while (n-- > 0) {
            a = a * 0.5 + n - b;
            b = (float) (n * 0.25) + 1f;
        }
        return (int) a;
    }

    static int branches(int n) {
        int a = 0;
        while (n-- > 0) {
            if (n > 7 && a != n) a++;
            switch (n & 3) {
                case 0 -> a++;
                case 1 -> a--;
                case 2 -> a += 2;
                default -> a -= 3;
            }
        }
        return a;
    }

    static int arrays(int n) {
        int[] ints = new int[256];
        byte[] bytes = new byte[256];
        while (n-- > 0) {
            ints[n & 255] += bytes[ints.length - 1];
            bytes[n & 127] = (byte) ints[3];
        }
        return ints[1];
    }

    static int fields(int n) {
        Square square = new Square();
        while (n-- > 0) {
            square.width += counter++;
            square.area += square.width;
        }
        return square.width;
    }

    static int twice(int value) {
        return value + value;
    }

    static int calls(int n) {
        Shape[] shapes = {new Square(), new Triangle()};
        int a = 0;
        while (n-- > 0) a += twice(shapes[n >> 6 & 1].sides());
        return a;
    }

    static int objects(int n) {
        int a = 0;
        while (n-- > 0) {
            escaped = new Triangle();
            if (escaped instanceof Shape) a++;
            synchronized ((Shape) escaped) {
                a++;
            }
        }
        return a;
    }

    public static void main(String[] args) {
        Map<String, IntUnaryOperator> families = new LinkedHashMap<>();
        families.put("locals", Families::locals);
        families.put("integers", Families::integers);
        families.put("floating", Families::floating);
        families.put("branches", Families::branches);
        families.put("arrays", Families::arrays);
        families.put("fields", Families::fields);
        families.put("calls", Families::calls);
        families.put("objects", Families::objects);
        Map<String, Long> least = new LinkedHashMap<>();
        for (int round = Integer.parseInt(args[0]); round > 0; round--) {
            families.forEach((name, loop) -> {
                long start = System.nanoTime();
                counter += loop.applyAsInt(TURNS);
                least.merge(name, System.nanoTime() - start, Math::min);
            });
        }
        least.forEach((name, nanos) -> System.out.println(name + " " + nanos));
    }
}
