/** Keeps 96 MB, each object of it after 496 bytes of garbage: 2 GB in all. */
public class Scattered {
    record Link(int value, Link next) {}

    public static void main(String[] args) {
        Link chain = null;
        for (int i = 0; i < 4_000_000; i++) {
            int[] garbage = new int[120];
            garbage[i % 100] = i;
            chain = new Link(garbage[7], chain);
        }
        long sum = 0;
        for (; chain != null; chain = chain.next()) sum += chain.value();
        System.out.println(sum);
    }
}
