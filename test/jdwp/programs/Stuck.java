/** A long search for a debugger, and then a deadlock. */
public class Stuck {
    public static void main(String[] args) throws Exception {
        long sum = 0;
        for (int i = 0; i < 3_000_000; i++) sum += i;
        Thread.currentThread().join();
    }
}
