import java.time.temporal.ChronoUnit;
import java.util.List;

/** Fields that hide the JDK's, and exceptions that the VM makes. */
public class Masks {
    static class Worker extends Thread {
        final String name = "hiding";
        final Object group = "hiding";

        Worker() {
            super("worker");
        }

        @Override
        public void run() {
            wait(ChronoUnit.DAYS, 3L, List.of(1));
        }

        void wait(ChronoUnit unit, Long count, List<Integer> list) {}
    }

    public static void main(String[] args) throws Exception {
        Worker worker = new Worker();
        worker.start();
        worker.join();
        try {
            System.arraycopy(args, 0, args, 0, 1);
        } catch (IndexOutOfBoundsException e) {
            String missing = null;
            missing.length();
        }
    }
}
