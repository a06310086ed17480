/** Allocates so many megabytes, of which little stays alive. */
public class Litter {
    record Item(long number, Item previous, int[] payload) {}

    public static void main(String[] args) {
        Item[] recent = new Item[1024];
        long count = 0, sum = 0;
        for (int megabytes = Integer.parseInt(args[0]); megabytes > 0; megabytes--) {
            for (int i = 0; i < 8192; i++) {
                int[] payload = new int[20];
                payload[i % 20] = i;
                recent[i % 1024] = new Item(count++, i % 1024 % 4 == 0 ? null : recent[i % 1024 - 1], payload);
            }
            for (Item item : recent) sum += item.number() + item.payload()[3];
        }
        System.out.println(count + " " + sum);
    }
}
