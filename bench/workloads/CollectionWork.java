import java.util.*;

/** The JDK's maps, lists and queues, with boxing and sorting. */
public class CollectionWork {
    public static void main(String[] args) {
        Random random = new Random(1);
        long sum = 0;
        for (int round = Integer.parseInt(args[0]); round > 0; round--) {
            Map<Integer, Integer> counts = new HashMap<>();
            for (int i = 0; i < 20_000; i++) counts.merge(random.nextInt(5_000), 1, Integer::sum);
            List<Map.Entry<Integer, Integer>> entries = new ArrayList<>(counts.entrySet());
            entries.sort(Map.Entry.comparingByValue());
            TreeMap<Integer, Integer> ranks = new TreeMap<>();
            Deque<Integer> recent = new ArrayDeque<>();
            for (Map.Entry<Integer, Integer> entry : entries) {
                ranks.put(entry.getKey(), ranks.size());
                recent.add(entry.getKey());
                if (recent.size() > 16) sum += ranks.get(recent.remove());
            }
        }
        System.out.println(sum);
    }
}
