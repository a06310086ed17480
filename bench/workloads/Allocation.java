/** Short-lived trees of several classes, walked through an interface. */
public class Allocation {
    interface Term {
        int value();
    }

    record Constant(int value) implements Term {}

    record Sum(Term left, Term right) implements Term {
        public int value() {
            return left.value() + right.value();
        }
    }

    record Product(Term left, Term right) implements Term {
        public int value() {
            return left.value() * right.value();
        }
    }

    static Term build(int depth, int seed) {
        if (depth == 0) return new Constant(seed);
        Term left = build(depth - 1, seed * 31 + 1), right = build(depth - 1, seed * 17 + 3);
        return seed % 3 == 0 ? new Product(left, right) : new Sum(left, right);
    }

    public static void main(String[] args) {
        Term kept = build(15, 7);
        long sum = 0;
        for (int round = Integer.parseInt(args[0]); round > 0; round--) {
            for (int tree = 0; tree < 100; tree++) sum += build(10, round + tree).value();
            sum += kept.value();
        }
        System.out.println(sum);
    }
}
