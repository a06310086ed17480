import static org.objectweb.asm.Opcodes.*;

import java.lang.invoke.*;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.reflect.InvocationTargetException;
import java.util.Arrays;
import java.util.function.Consumer;
import org.objectweb.asm.*;

/** Call sites and constants that javac never writes. */
public class AsmUse {
  static final String OBJECT = "Ljava/lang/Object;";
  static final String START = "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;";
  static final Handle SITE = own("site", START + "Ljava/lang/invoke/MethodType;[" + OBJECT + ")" + OBJECT);
  static final Handle CONSTANT = own("constant", START + "Ljava/lang/Class;[" + OBJECT + ")" + OBJECT);
  static int bootstraps;
  static int classes;

  static Handle own(String name, String descriptor) {
    return new Handle(H_INVOKESTATIC, "AsmUse", name, descriptor, false);
  }

  static Object site(Lookup lookup, String name, MethodType type, Object... args) throws Exception {
    Object value = constant(lookup, name, type.returnType(), args);
    if (name.equals("notASite")) return value;
    MethodHandle target = MethodHandles.constant(Object.class, value);
    return name.equals("wrongType") ? new ConstantCallSite(target) : new MutableCallSite(target.asType(type));
  }

  static Object constant(Lookup lookup, String name, Class<?> type, Object... args) throws Exception {
    bootstraps++;
    if (name.equals("exception")) throw new Exception("checked");
    if (name.equals("error")) throw new AssertionError("unchecked");
    if (name.equals("nothing")) return null;
    return name.equals("first") ? args[0] : Arrays.deepToString(args);
  }

  /** Runs code that pushes an object, twice. */
  static void run(String label, Consumer<MethodVisitor> code) throws Exception {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(V17, ACC_SUPER, "Made" + classes++, null, "java/lang/Object", null);
    MethodVisitor method = writer.visitMethod(ACC_STATIC, "get", "()" + OBJECT, null, null);
    code.accept(method);
    method.visitInsn(ARETURN);
    method.visitMaxs(0, 0);
    Class<?> type = MethodHandles.lookup().defineClass(writer.toByteArray());
    bootstraps = 0;
    for (int i = 0; i < 2; i++) {
      try {
        System.out.println(label + ": " + type.getDeclaredMethod("get").invoke(null) + ", " + bootstraps);
      } catch (InvocationTargetException e) {
        String error = e.getCause() + " <- " + e.getCause().getCause();
        System.out.println(label + ": " + error.replaceAll("@\\w+", "@") + ", " + bootstraps);
      }
    }
  }

  static ConstantDynamic dynamic(String name, String type, Object... args) {
    return new ConstantDynamic(name, type, CONSTANT, args);
  }

  public static void main(String[] args) throws Exception {
    Object[] kinds = {1, 2L, 3f, 4.0, "s", Type.getType("[I"), Type.getType("(J)V"), SITE,
        new Handle(H_PUTSTATIC, "AsmUse", "classes", "I", false), dynamic("first", "J", 5L), dynamic("nothing", OBJECT)};
    for (String name : new String[] {"all", "exception", "error", "nothing", "notASite", "wrongType"}) {
      run("site " + name, code -> code.visitInvokeDynamicInsn(name, "()Ljava/lang/String;", SITE, kinds));
      run("constant " + name, code -> code.visitLdcInsn(dynamic(name, "Ljava/lang/String;", kinds)));
    }
    for (String type : new String[] {"Z", "I", "F", "J", "D"}) {
      run("primitive " + type, code -> {
        code.visitLdcInsn(dynamic("first", type, -7));
        code.visitMethodInsn(INVOKESTATIC, "java/lang/String", "valueOf", "(" + type + ")Ljava/lang/String;", false);
      });
    }
    run("one array", code -> code.visitLdcInsn(dynamic("all", OBJECT, dynamic("nothing", "[I"))));
    run("two sites", code -> {
      for (int i = 0; i < 2; i++) code.visitInvokeDynamicInsn("first", "()" + OBJECT, SITE, 1);
    });
    run("missing method", code -> code.visitLdcInsn(own("absent", "()V")));
    run("missing class", code -> code.visitLdcInsn(Type.getType("(LAbsent;)V")));
    run("private", code -> code.visitLdcInsn(new Handle(H_GETFIELD, "java/lang/String", "hash", "I", false)));
    run("missing bootstrap", code -> code.visitInvokeDynamicInsn("x", "()" + OBJECT, own("absent", "()V")));

    Handle concatenation = new Handle(H_INVOKESTATIC, "java/lang/invoke/StringConcatFactory", "makeConcatWithConstants",
        START + "Ljava/lang/invoke/MethodType;Ljava/lang/String;[" + OBJECT + ")Ljava/lang/invoke/CallSite;", false);
    run("number in a recipe", code -> code.visitInvokeDynamicInsn("c", "()Ljava/lang/String;", concatenation, "<\2>", 1.5));
    run("bad recipe", code -> code.visitInvokeDynamicInsn("c", "()Ljava/lang/String;", concatenation, "\1"));
    Handle metafactory = new Handle(H_INVOKESTATIC, "java/lang/invoke/LambdaMetafactory", "metafactory",
        START + "Ljava/lang/invoke/MethodType;".repeat(2) + "Ljava/lang/invoke/MethodHandle;Ljava/lang/invoke/MethodType;)"
            + "Ljava/lang/invoke/CallSite;", false);
    run("bad lambda", code -> code.visitInvokeDynamicInsn("run", "()Ljava/lang/Runnable;", metafactory,
        Type.getType("()V"), SITE, Type.getType("()V")));
  }
}
