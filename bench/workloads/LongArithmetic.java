/** 64-bit mixing, division and Collatz sequences. */
public class LongArithmetic {
    public static void main(String[] args) {
        long state = 88172645463325252L, sum = 0;
        for (int round = Integer.parseInt(args[0]); round > 0; round--) {
            for (int i = 0; i < 200_000; i++) {
                state ^= state << 13;
                state ^= state >>> 7;
                state ^= state << 17;
                sum += state % 1_000_003;
            }
            for (long start = 1; start < 5_000; start++) {
                for (long n = start + round; n != 1; sum++) n = (n & 1) == 0 ? n / 2 : 3 * n + 1;
            }
        }
        System.out.println(sum);
    }
}
