import java.io.*;
import java.lang.reflect.*;
import java.nio.charset.StandardCharsets;
import java.util.*;

/**
 * Says what the real JVM makes of many classes. Each line of stdin is a class file in Base64, and perhaps a
 * method and its arguments, with tabs between. Each line of stdout is the outcome, a detail, and the classes that linking
 * asked for.
 */
public class JvmOracle {
  static class Loader extends ClassLoader {
    final List<String> asked = new ArrayList<>();

    Class<?> define(byte[] bytes) {
      return defineClass(null, bytes, 0, bytes.length);
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      asked.add(name.replace('.', '/'));
      return super.loadClass(name, resolve);
    }
  }

  public static void main(String[] args) throws IOException {
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintStream out = new PrintStream(new BufferedOutputStream(System.out), false, StandardCharsets.UTF_8);
    for (String line; (line = in.readLine()) != null; ) {
      String[] fields = line.split("\t");
      Loader loader = new Loader();
      String outcome;
      try {
        Class<?> type = loader.define(Base64.getDecoder().decode(fields[0]));
        loader.asked.clear();
        type.getFields(); // Links the class without running any of it.
        outcome = fields.length == 1 ? "linked\t" : "returned\t" + show(call(type, fields));
      } catch (InvocationTargetException e) {
        outcome = "threw\t" + e.getCause().getClass().getName() + ": " + firstLine(e.getCause());
      } catch (Throwable e) {
        outcome = e.getClass().getSimpleName() + "\t" + firstLine(e);
      }
      out.println(outcome + "\t" + String.join(" ", loader.asked).replaceAll("\\p{Cntrl}", "?"));
    }
    out.flush();
  }

  static String firstLine(Throwable e) {
    return String.valueOf(e.getMessage()).split("\n", -1)[0].replaceAll("\\p{Cntrl}", "?");
  }

  static Object call(Class<?> type, String[] fields) throws ReflectiveOperationException {
    Method method = Arrays.stream(type.getMethods()).filter(m -> m.getName().equals(fields[1])).findAny().orElseThrow();
    Object[] arguments = new Object[method.getParameterCount()];
    for (int i = 0; i < arguments.length; i++) arguments[i] = parse(method.getParameterTypes()[i], fields[2 + i]);
    return method.invoke(type.getConstructor().newInstance(), arguments);
  }

  static Object parse(Class<?> type, String text) {
    if (type == int.class) return Integer.valueOf(text);
    if (type == long.class) return Long.valueOf(text);
    if (type == float.class) return Float.valueOf(text);
    if (type == double.class) return Double.valueOf(text);
    if (text.equals("null")) return null;
    return Arrays.stream(text.split("[\\[\\], ]")).filter(s -> !s.isEmpty()).mapToInt(Integer::parseInt).toArray();
  }

  static String show(Object value) {
    String list = Arrays.deepToString(new Object[] {value});
    return list.substring(1, list.length() - 1);
  }
}
