/** Prints, throws and stores what could harm a terminal or a spreadsheet. */
public class Shop {
    static int sold;
    static double price;
    static String note;

    static long factorial(int n) {
        return n <= 1 ? 1 : n * factorial(n - 1);
    }

    static int parse(String text) {
        try {
            return Integer.parseInt(text);
        } catch (NumberFormatException e) {
            return -1;
        }
    }

    public static void main(String[] args) throws Exception {
        System.out.println("=1+1");
        System.err.println("warn \u001b]0;title\u0007 \u009b31m");
        note = "@a,\"b\"\nc";
        price = -2.5;
        Thread seller = new Thread(() -> { while (sold < 12) sold++; }, "seller\u001b[1m");
        seller.start();
        seller.join();
        System.out.println(factorial(3) + parse("x\u001b[2J"));
        System.out.print(new int[1][sold].length / (sold - 12));
    }
}
