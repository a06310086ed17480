package inner;

import java.lang.invoke.*;
import java.lang.reflect.*;
import java.util.List;

/** The JDK passes some calls of caller-sensitive methods through a class that must be in the caller's package. */
public class Sensitive {
  static class Neighbour {
    static int value = 7;
  }

  public static Object calls() throws Throwable {
    Field field = Neighbour.class.getDeclaredField("value");
    MethodHandle get = MethodHandles.lookup().findVirtual(Field.class, "get", MethodType.genericMethodType(1));
    return List.of(get.invoke(field, null), Field.class.getMethod("get", Object.class).invoke(field, (Object) null));
  }
}
