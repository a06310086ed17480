/** Two threads that share a counter and a lock, and one that dies. */
public class Pair {
    static final Object LOCK = new Object();
    static int count;

    static void work(int rounds) {
        for (int round = 0; round < rounds; round++) {
            synchronized (LOCK) {
                count++;
                Thread.yield();
            }
        }
    }

    public static void main(String[] args) throws Exception {
        Thread other = new Thread(() -> work(6), "other");
        other.start();
        work(6);
        other.join();
        throw new IllegalStateException("count " + count);
    }
}
