import java.util.*;

/** Loops, calls and a caught exception, without the static initialisers and lambdas that StepOracle cannot follow. */
public class Steps {
    static class ByLastDigit implements Comparator<Integer> {
        public int compare(Integer a, Integer b) {
            int order = a % 10 - b % 10;
            return order;
        }
    }

    static long fib(int n) {
        return n < 2 ? n : fib(n - 1) + fib(n - 2);
    }

    public static void main(String[] args) {
        long total = 0;
        for (int i = 0; i < 5; i++) {
            switch (i % 3) {
                case 0 -> total += fib(i);
                case 1 -> total <<= 33;
                default -> total--;
            }
        }
        List<Integer> numbers = new ArrayList<>(List.of(19, 21, 35));
        numbers.sort(new ByLastDigit());
        int zero = numbers.size() - 3;
        try {
            total /= zero;
        } catch (ArithmeticException e) {
            zero = -1;
        }
        System.out.println("total " + total + numbers);
    }
}
