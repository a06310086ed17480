import java.util.*;

/** The switches that javac links with `invokedynamic`, and stack walking on a virtual thread. */
public class SwitchBootstraps {
  sealed interface Token permits Sign, Pair {}

  enum Sign implements Token { PLUS, MINUS }

  record Pair(Object first, Object second) implements Token {
    public Object second() {
      if (second == null) throw new IllegalStateException("no second");
      return second;
    }
  }

  static String byType(Object value) {
    return switch (value) {
      case null -> "null";
      case Sign.PLUS -> "qualified constant";
      case Integer number when number > 9 -> "large";
      case Integer _, Long _ -> "number";
      case int[] numbers -> "array of " + numbers.length;
      case Pair(Sign sign, Pair(var inner, _)) -> sign + " " + inner;
      case Token _ -> "token";
      default -> "other";
    };
  }

  static String byConstant(Sign sign) {
    return switch (sign) {
      case PLUS -> "plus";
      case Sign other when other.ordinal() > 5 -> "never";
      case Sign other -> "not plus";
    };
  }

  public static void main(String[] args) throws Exception {
    for (Object value : Arrays.asList(null, Sign.PLUS, Sign.MINUS, 10, 3, 4L, new int[2], "text",
        new Pair(Sign.MINUS, new Pair('a', 'b')), new Pair(Sign.PLUS, null))) {
      try {
        System.out.println(byType(value));
      } catch (MatchException e) {
        System.out.println(e + " " + Arrays.toString(e.getCause().getStackTrace()));
      }
    }
    for (Sign sign : Sign.values()) System.out.println(byConstant(sign));

    var walker = StackWalker.getInstance(EnumSet.of(StackWalker.Option.RETAIN_CLASS_REFERENCE,
        StackWalker.Option.DROP_METHOD_INFO));
    Thread.ofVirtual().start(() -> System.out.println(walker.walk(frames -> frames.findFirst()).get().getDeclaringClass()))
        .join();
  }
}
