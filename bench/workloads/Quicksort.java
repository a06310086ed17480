/** Branches that cannot be predicted, or compressed. */
public class Quicksort {
    static void sort(int[] values, int low, int high) {
        if (low >= high) return;
        int pivot = values[(low + high) >>> 1], left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot) left++;
            while (values[right] > pivot) right--;
            if (left <= right) {
                int held = values[left];
                values[left++] = values[right];
                values[right--] = held;
            }
        }
        sort(values, low, right);
        sort(values, left, high);
    }

    public static void main(String[] args) {
        int[] values = new int[100_000];
        int state = 1;
        long sum = 0;
        for (int round = Integer.parseInt(args[0]); round > 0; round--) {
            for (int i = 0; i < values.length; i++) values[i] = (state = state * 1103515245 + 12345) >>> 8;
            sort(values, 0, values.length - 1);
            sum += values[values.length / 3];
        }
        System.out.println(sum);
    }
}
