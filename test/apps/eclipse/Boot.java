import java.io.*;
import java.nio.file.*;
import java.util.*;
import java.util.function.Consumer;
import java.util.jar.*;
import org.eclipse.osgi.launch.Equinox;
import org.osgi.framework.*;

/** Starts Debian's Eclipse without its windows, in the current folder, and runs {@link User} inside it. */
public class Boot {
    static final Path PLUGINS = Path.of("/usr/lib/eclipse/plugins");
    /** Those of the Java debugger, and what they need. */
    static final List<String> NAMES = List.of(
        "equinox.common", "equinox.registry", "equinox.preferences", "equinox.app", "core.jobs", "core.contenttype",
        "core.runtime", "core.commands", "core.expressions", "core.filesystem", "core.variables", "core.resources",
        "text", "debug.core", "jdt.core", "jdt.debug", "jdt.launching");

    public static void main(String[] args) {
        try {
            run(args);
        } catch (Throwable e) {
            e.printStackTrace();
            Runtime.getRuntime().halt(1);
        }
        Runtime.getRuntime().halt(0);
    }

    static void run(String[] args) throws Exception {
        Equinox equinox = new Equinox(Map.of(
            "osgi.configuration.area", Path.of("configuration").toUri().toString(),
            "osgi.instance.area", Path.of("workspace").toUri().toString(),
            "osgi.compatibility.bootdelegation", "true",
            "osgi.parentClassloader", "ext"));
        equinox.start();
        BundleContext context = equinox.getBundleContext();
        context.installBundle("prefs", preferencesApi());
        Map<String, Bundle> bundles = new LinkedHashMap<>();
        for (String name : NAMES) {
            try (DirectoryStream<Path> jars = Files.newDirectoryStream(PLUGINS, "org.eclipse." + name + "_*.jar")) {
                Path jar = jars.iterator().next();
                bundles.put(name, context.installBundle("reference:" + jar.toUri(), name.equals("jdt.debug") ? withFlatClassPath(jar) : null));
            }
        }
        for (Bundle bundle : bundles.values()) bundle.start(Bundle.START_ACTIVATION_POLICY);
        // Debian lacks the component runtime that would register this service.
        Class<?> contentTypes = bundles.get("core.contenttype").loadClass("org.eclipse.core.internal.content.ContentTypeManager");
        bundles.get("core.contenttype").getBundleContext()
            .registerService("org.eclipse.core.runtime.content.IContentTypeManager", contentTypes.getConstructor().newInstance(), null);
        Bundle user = context.installBundle("reference:" + Boot.class.getProtectionDomain().getCodeSource().getLocation());
        user.loadClass("User").getMethod("main", String[].class).invoke(null, (Object) args);
    }

    /** Eclipse requires it as a bundle of its own, and Debian has it only as a part of a larger jar. */
    static InputStream preferencesApi() throws IOException {
        return repacked(Path.of("/usr/share/java/osgi.cmpn.jar"), "org/osgi/service/prefs/", headers -> {
            headers.putValue("Bundle-SymbolicName", "org.osgi.service.prefs");
            headers.putValue("Bundle-Version", "1.1.1");
            headers.putValue("Export-Package", "org.osgi.service.prefs;version=1.1.1");
            headers.putValue("Import-Package", "org.osgi.framework");
            headers.remove(new Attributes.Name("Require-Capability"));
        });
    }

    /** Debian's manifest names an inner jar that is not there. */
    static InputStream withFlatClassPath(Path jar) throws IOException {
        return repacked(jar, "", headers -> headers.putValue("Bundle-ClassPath", "."));
    }

    static InputStream repacked(Path jar, String prefix, Consumer<Attributes> edit) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (JarInputStream in = new JarInputStream(Files.newInputStream(jar))) {
            edit.accept(in.getManifest().getMainAttributes());
            try (JarOutputStream out = new JarOutputStream(bytes, in.getManifest())) {
                for (JarEntry entry; (entry = in.getNextJarEntry()) != null; ) {
                    if (!entry.getName().startsWith(prefix)) continue;
                    out.putNextEntry(new JarEntry(entry.getName()));
                    in.transferTo(out);
                }
            }
        }
        return new ByteArrayInputStream(bytes.toByteArray());
    }
}
