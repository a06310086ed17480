import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.List;

/** Prints what an expression gives or throws, without what differs between two runs of java. */
class Probe {
  interface Expression {
    Object get() throws Throwable;
  }

  interface Statement {
    void run() throws Throwable;
  }

  static void show(String label, Expression expression) {
    String text;
    try {
      text = text(expression.get());
    } catch (Throwable thrown) {
      text = "throws " + thrown;
      for (Throwable cause = thrown.getCause(); cause != null; cause = cause.getCause()) text += " <- " + cause;
    }
    System.out.println(stable(label + ": " + text));
  }

  static void run(String label, Statement statement) {
    show(label, () -> {
      statement.run();
      return "done";
    });
  }

  /** For an error whose message is not HotSpot's to the letter. */
  static void showError(String label, Statement statement) {
    try {
      statement.run();
      System.out.println(label + ": done");
    } catch (Throwable thrown) {
      System.out.println(label + ": throws " + thrown.getClass().getName());
    }
  }

  static String text(Object value) {
    if (value == null || !value.getClass().isArray()) return String.valueOf(value);
    List<String> elements = new ArrayList<>();
    for (int i = 0; i < Array.getLength(value); i++) elements.add(text(Array.get(value, i)));
    return elements.toString();
  }

  static String stable(String text) {
    boolean mayVary = text.contains("@") || text.contains("0x");
    return mayVary ? text.replaceAll("(\\$\\d+)?/0x\\p{XDigit}+", "/0x").replaceAll("@(0x)?\\p{XDigit}{1,8}\\b", "@") : text;
  }

  static List<String> sorted(Object[] values) {
    List<String> texts = new ArrayList<>();
    for (Object value : values) texts.add(String.valueOf(value));
    texts.sort(null);
    return texts;
  }
}
