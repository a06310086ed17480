/** Tight loops over an array of a megabyte. */
public class Sieve {
    static int countPrimes(int limit) {
        boolean[] composite = new boolean[limit];
        int count = 0;
        for (int n = 2; n < limit; n++) {
            if (composite[n]) continue;
            count++;
            for (int multiple = 2 * n; multiple < limit; multiple += n) composite[multiple] = true;
        }
        return count;
    }

    public static void main(String[] args) {
        long sum = 0;
        for (int round = Integer.parseInt(args[0]); round > 0; round--) sum += countPrimes(1_000_000 + round);
        System.out.println(sum);
    }
}
