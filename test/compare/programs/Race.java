public class Race {
  static int count;
  public static void main(String[] a) throws Exception {
    Runnable r = () -> { for (int i = 0; i < 100; i++) count++; };
    Thread x = new Thread(r), y = new Thread(r);
    x.start(); y.start(); x.join(); y.join();
    if (count != 200) throw new AssertionError("lost " + count);
  }
}
