import java.lang.module.*;
import java.net.*;
import java.nio.file.*;
import java.security.*;
import java.util.*;
import java.util.function.Supplier;
import java.util.jar.*;

/** Resources, services, packages, layers and protection domains. */
public class Providers extends Probe {
  public static class Greeting implements Supplier<Object> {
    public Object get() {
      return new Throwable().getStackTrace()[0];
    }
  }

  static Path writeJar() throws Exception {
    Path jar = Files.createTempDirectory("providers").resolve("plugin-1.2.jar");
    Manifest manifest = new Manifest();
    manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
    manifest.getMainAttributes().put(Attributes.Name.IMPLEMENTATION_VERSION, "1.2");
    byte[] bytes = Providers.class.getResourceAsStream("Providers$Greeting.class").readAllBytes();
    try (var out = new JarOutputStream(Files.newOutputStream(jar), manifest)) {
      out.putNextEntry(new JarEntry("plugin/tools/Hello.class"));
      out.write(new String(bytes, "ISO-8859-1").replace("Providers$Greeting", "plugin/tools/Hello").getBytes("ISO-8859-1"));
      out.putNextEntry(new JarEntry("META-INF/services/java.util.function.Supplier"));
      out.write("plugin.tools.Hello\n".getBytes());
      out.putNextEntry(new JarEntry("META-INF/services/java.lang.Runnable"));
      out.write("plugin.tools.Absent\n".getBytes());
      out.putNextEntry(new JarEntry("texts_de.properties"));
      out.write("yes=ja\n".getBytes());
    }
    return jar;
  }

  static void plugins(Path jar) throws Exception {
    try (var loader = new URLClassLoader("plugins", new URL[] {jar.toUri().toURL()}, null)) {
      Supplier<?> service = ServiceLoader.load(Supplier.class, loader).findFirst().get();
      show("service", service::get);
      show("package", () -> service.getClass().getPackage().getImplementationVersion());
      show("source", () -> service.getClass().getProtectionDomain().getCodeSource().getLocation().equals(loader.getURLs()[0]));
      show("absent", () -> ServiceLoader.load(Runnable.class, loader).findFirst());
      show("bundle", () -> ResourceBundle.getBundle("texts", Locale.GERMANY, loader).getString("yes"));
    }
    ModuleLayer boot = ModuleLayer.boot();
    Configuration modules = boot.configuration().resolve(ModuleFinder.of(jar), ModuleFinder.of(), Set.of("plugin"));
    ModuleLayer layer = boot.defineModulesWithOneLoader(modules, null);
    show("layer", () -> ServiceLoader.load(layer, Supplier.class).findFirst().get().get());
  }

  /** JDK 17 finds the subject by the protection domains on the stack; later JDKs refuse to. */
  @SuppressWarnings("removal")
  static void subjects() {
    var subject = new javax.security.auth.Subject();
    PrivilegedAction<Object> find = () -> javax.security.auth.Subject.getSubject(AccessController.getContext()) == subject;
    show("subject", () -> javax.security.auth.Subject.doAs(subject, find));
    show("privileged", () -> javax.security.auth.Subject.doAs(subject,
        (PrivilegedAction<Object>) () -> AccessController.doPrivileged(find)));
  }

  public static void main(String[] args) throws Exception {
    Path jar = writeJar();
    plugins(jar);
    Files.delete(jar);
    Files.delete(jar.getParent());
    subjects();
    show("the JDK's resource", () -> Object.class.getResource("Object.class"));
    show("no resource", () -> Providers.class.getResource("absent"));

    // An annotation of the JDK's gives the bootstrap loader a proxy, in a package of no module of the image.
    Runnable.class.getAnnotations();
    show("packages", () -> Arrays.stream(Package.getPackages()).anyMatch(each -> each.getName().equals("java.util")));
  }
}
