/** Wide values, copies, a handler, a class initialiser, recursion, and a method that loops to its first instruction. */
public class Operands {
    static class Late {
        static long base = 5;
    }

    static long first() {
        return Late.base;
    }

    static int countDown(int n) {
        while (n > 0) n--;
        return n;
    }

    static double halve(double x, int times) {
        return times == 0 ? x : 1 + halve(x / 2, times - 1);
    }

    public static void main(String[] args) {
        long[] sums = {first(), first()};
        long copy = sums[1] += countDown(2) + countDown(1);
        try {
            copy = copy + 7 / args.length;
        } catch (ArithmeticException e) {
            copy += (long) halve(8, 2);
        }
    }
}
