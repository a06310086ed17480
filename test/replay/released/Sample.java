/** Every kind of record that the bare runtime can make. */
public class Sample {
    interface Shape {
        double area();
    }

    static final class Square implements Shape {
        static int made = 100;
        final float side;

        Square(float side) {
            this.side = side;
            made++;
        }

        public synchronized double area() {
            return side * side;
        }
    }

    static long mix(int rounds) {
        long sum = 0;
        for (int i = 0; i < rounds; i++) sum += i % 3 == 0 ? i : -1;
        return sum;
    }

    static long run(int rounds) {
        String label = "größe";
        Object shape = new Square(1.5f);
        double area = shape instanceof Shape ? ((Shape) shape).area() : 0;
        short[][] grid = new short[2][3];
        grid[1][2] = -7;
        short[] copy = grid[1].clone();
        long sum = mix(rounds);
        try {
            sum /= copy[0];
        } catch (ArithmeticException e) {
            sum += copy[2];
        }
        return sum;
    }
}
