import java.util.ArrayList;
import java.util.List;

/** For HotSpot to step through too, so it has no static initialiser. */
public class Stepped {
    interface Shape {
        long area();

        default long twice() {
            return 2 * area();
        }
    }

    record Square(int side) implements Shape {
        public long area() {
            long area = (long) side * side;
            return area;
        }
    }

    static int gcd(int a, int b) {
        while (b != 0) {
            int rest = a % b;
            a = b;
            b = rest;
        }
        return a;
    }

    static long power(long base, int n) {
        return n == 0 ? 1 : base * power(base, n - 1);
    }

    static int guarded(int[] values, int index) {
        int result = -1;
        try {
            result = 100 / values[index];
        } catch (ArithmeticException | ArrayIndexOutOfBoundsException e) {
            int penalty = index * 1000;
            result -= penalty;
        } finally {
            result += 300;
        }
        return result;
    }

    public static void main(String[] args) {
        int[] values = {5, 0, -7};
        long total = power(-3_000_000_007L, 3);
        for (int i = 0; i < 4; i++) {
            int part = guarded(values, i);
            total += part + gcd(84, 18 * i);
        }
        List<Shape> shapes = new ArrayList<>();
        for (int side = 1; side < 1 << 20; side <<= 9) shapes.add(new Square(side));
        for (Shape shape : shapes) {
            long twice = shape.twice();
            total ^= twice;
        }
        System.out.println(total);
    }
}
