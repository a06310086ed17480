import java.lang.ref.Cleaner;
import java.lang.reflect.Field;
import java.util.*;
import sun.misc.Unsafe;

/** For -Xmx8m. Garbage that only other threads can free, and native memory that is freed in any order. */
public class Leftovers {
    static class Finalized {
        final byte[] load = new byte[100_000];

        @Override
        protected void finalize() {
            load[0]++;
        }
    }

    public static void main(String[] args) throws Exception {
        for (int i = 0; i < 300; i++) new Finalized();
        System.out.println("finalizers");
        Cleaner cleaner = Cleaner.create();
        for (int i = 0; i < 300; i++) {
            byte[] load = new byte[100_000];
            cleaner.register(new Object(), () -> load[0]++);
        }
        System.out.println("cleaners");

        Field field = Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        System.out.println(blocksMergeAndNeverOverlap((Unsafe) field.get(null)));
    }

    static boolean blocksMergeAndNeverOverlap(Unsafe unsafe) {
        Random random = new Random(1);
        TreeMap<Long, Long> ends = new TreeMap<>();
        long lowest = Long.MAX_VALUE;
        for (int i = 0; i < 300; i++) {
            long size = 70_000 + random.nextInt(100_000), start = unsafe.allocateMemory(size);
            Map.Entry<Long, Long> below = ends.lowerEntry(start + size);
            if (below != null && below.getValue() > start) return false;
            ends.put(start, start + size);
            lowest = Math.min(lowest, start);
            while (ends.size() > (i < 299 ? 20 : 0)) {
                long victim = new ArrayList<>(ends.keySet()).get(random.nextInt(ends.size()));
                ends.remove(victim);
                unsafe.freeMemory(victim);
            }
        }
        return unsafe.allocateMemory(500_000) >= lowest;
    }
}
