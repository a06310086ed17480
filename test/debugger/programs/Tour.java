import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;

/** Recursion, lambdas, exceptions and a few fields, on one thread. */
public class Tour {
    static int calls;
    int total;

    Tour(int total) {
        this.total = total;
    }

    static int fib(int n) {
        calls++;
        if (n < 2) {
            return n;
        }
        int left = fib(n - 1);
        return left + fib(n - 2);
    }

    static int halve(int n) {
        while (n > 2) n /= 2;
        return n;
    }

    static int divide(int a, int b) {
        try {
            return a / b;
        } finally {
            calls--; // in finally
        }
    }

    void add(int amount) {
        total += amount;
    }

    void add(String digits) {
        add(Integer.parseInt(digits));
    }

    public static void main(String[] args) {
        int result = fib(4);
        IntUnaryOperator twice = x -> {
            int doubled = x * 2;
            return doubled;
        };
        result = twice.applyAsInt(result);
        Tour first = new Tour(1);
        Tour second = new Tour(2);
        List<Integer> amounts = new ArrayList<>(List.of(3, 4));
        amounts.forEach(amount -> first.add(amount));
        for (int i = 1; i >= 0; i--) {
            try {
                result += divide(6, i);
            } catch (ArithmeticException e) {
                result = halve(result);
            }
        }
        try {
            second.add("5");
            second.add("x");
        } catch (NumberFormatException e) {
            long big = 1L << 40;
            char mark = 'm';
            String text = "big" + big + mark;
            result += text.length();
        }
        int[] cells = {1, 2, 3};
        System.arraycopy(cells, 0, cells, 1, 2);
        System.out.println(result + " " + cells[2]);
    }
}
