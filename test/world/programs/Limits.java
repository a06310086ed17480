import java.lang.ref.SoftReference;
import java.nio.ByteBuffer;
import java.util.*;

/** For -Xmx16m -Xss512k. */
public class Limits {
    static int depth;

    static void attempt(String label, Runnable work) {
        try {
            work.run();
            System.out.println(label + ": done");
        } catch (OutOfMemoryError | StackOverflowError e) {
            System.out.println(label + ": " + String.valueOf(e).replaceAll("\\(.*|: failed.*", ""));
        }
    }

    static void recurse() {
        depth++;
        recurse();
    }

    static synchronized void recurseLocked() {
        recurseLocked();
    }

    static void descend(int levels) {
        if (levels > 0) descend(levels - 1);
    }

    public static void main(String[] args) throws Exception {
        long most = Runtime.getRuntime().maxMemory();
        System.out.println(most > 14 << 20 && most <= 16 << 20);
        attempt("direct garbage", () -> {
            for (int i = 0; i < 40; i++) ByteBuffer.allocateDirect(1 << 20);
        });
        attempt("direct", () -> {
            List<ByteBuffer> kept = new ArrayList<>();
            while (kept.size() < 6) kept.add(ByteBuffer.allocateDirect(3 << 20));
        });
        attempt("one array", () -> Arrays.fill(new long[4 << 20], 1));
        attempt("longest array", () -> Arrays.fill(new byte[Integer.MAX_VALUE], (byte) 1));
        attempt("rows", () -> Objects.hash((Object) new int[4000][4000]));
        attempt("small objects", () -> {
            for (Object[] chain = null; ; ) chain = new Object[] {chain, new long[20]};
        });
        attempt("text", () -> {
            for (StringBuilder text = new StringBuilder("x"); ; ) text.append(text);
        });
        attempt("soft", () -> {
            List<SoftReference<byte[]>> cache = new ArrayList<>();
            for (int i = 0; i < 200; i++) cache.add(new SoftReference<>(new byte[200_000]));
            System.out.println(cache.get(0).get() == null);
        });
        attempt("recursion", Limits::recurse);
        System.out.println(depth > 2000 && depth < 100_000);
        attempt("locked recursion", Limits::recurseLocked);
        System.out.println(Thread.holdsLock(Limits.class));
        Thread deep = new Thread(null, () -> attempt("own stack size", () -> descend(300_000)), "deep", 64 << 20);
        deep.start();
        deep.join();
        for (List<int[]> kept = new LinkedList<>(); ; ) kept.add(new int[1000]);
    }
}
