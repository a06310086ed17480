/** Calls and returns: Fibonacci, Takeuchi's function and the towers of Hanoi. */
public class Recursion {
    static int fibonacci(int n) {
        return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    }

    static int tak(int x, int y, int z) {
        return y < x ? tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) : z;
    }

    static long hanoi(int discs, int from, int to, int via) {
        return discs == 0 ? 0 : hanoi(discs - 1, from, via, to) + 1 + hanoi(discs - 1, via, to, from);
    }

    public static void main(String[] args) {
        long sum = 0;
        for (int round = Integer.parseInt(args[0]); round > 0; round--) {
            sum += fibonacci(27) + tak(22, 16, 8) + hanoi(17, 0, 1, 2);
        }
        System.out.println(sum);
    }
}
