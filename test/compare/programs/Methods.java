import java.util.Collections;
import java.util.List;

public class Methods {
  enum Color { RED, GREEN }

  static class Point {
    int x = 5;

    @Override public String toString() { return "Point " + x; }
  }

  static class NeedsArguments {
    NeedsArguments(int x) {}

    int get() { return 1; }
  }

  int base = 10;

  private int add(int a, int b) { return base + a + b; }
  static String kind(int a) { return "int"; }
  static String kind(long a) { return "long"; }
  static String kind(double a) { return "double"; }
  static String kind(String a) { return "String"; }
  static String kind(int[] a) { return "int[]"; }
  static long[][] grid(long[][] a) { return a; }
  static String[] words(String[] a) { return a; }
  static float half(float a) { return a / 2; }
  static boolean not(boolean a) { return !a; }
  static char next(char a) { return (char) (a + 1); }
  static byte same(byte a) { return a; }
  static Object object(Object a) { return a; }
  static int x(Point a) { return a.x; }
  static int sum(int... all) { int sum = 0; for (int each : all) sum += each; return sum; }
  static int length(int[] a) { return a.length; }
  static void nothing() {}

  static Point moved(Point a) { a.x++; return a; }
  static Color color(Color a) { return a; }
  static List<Integer> reversed(List<Integer> a) { Collections.reverse(a); return a; }
  static int prompt() { System.out.print("no line end"); return 1; }
}
