/** A trace lists the address and the id of each exception. */
public class Throwaway {
    public static void main(String[] args) {
        for (int i = 0; i < 1000; i++) {
            try {
                throw new IllegalStateException();
            } catch (IllegalStateException e) {
                if (i % 100 == 0) System.gc();
            }
        }
    }
}
