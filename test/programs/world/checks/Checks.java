package checks;

import java.util.Arrays;
import java.util.concurrent.Callable;

/** Prints what an operation gives or throws, with the working folder as "." so that any two runs compare. */
public final class Checks {
    public interface Action {
        void run() throws Exception;
    }

    public static void show(String label, Callable<?> work) {
        String text;
        try {
            text = Arrays.deepToString(new Object[] {work.call()});
        } catch (Exception | LinkageError | InternalError e) {
            text = e.toString();
        }
        System.out.println(label + ": " + text.replace(System.getProperty("user.dir"), "."));
    }

    public static void attempt(String label, Action work) {
        show(label, () -> {
            work.run();
            return "done";
        });
    }

    public static Object[] all(Object... values) {
        return values;
    }
}
