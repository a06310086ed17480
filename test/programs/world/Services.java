import static checks.Checks.*;

import java.io.*;
import java.lang.management.*;
import java.nio.file.*;
import java.security.*;
import java.util.*;
import java.util.logging.*;
import java.util.prefs.Preferences;
import javax.crypto.*;
import javax.crypto.spec.*;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import javax.xml.xpath.XPathFactory;

/** The JDK's larger services: security, logging, preferences, XML and management. */
public class Services {
    public static void main(String[] args) throws Exception {
        security();
        logging();
        xml();
        management();
        System.setProperty("java.util.prefs.userRoot", ".");
        Preferences node = Preferences.userRoot().node("app");
        node.putInt("count", 3);
        node.flush();
        show("preferences", () -> Files.readString(Path.of(".java/.userPrefs/app/prefs.xml")));
    }

    static void security() {
        show("random", () -> all(new SecureRandom().nextLong() != new SecureRandom().nextLong(), new SecureRandom().getAlgorithm()));
        show("seeds", () -> all(new SecureRandom().generateSeed(5).length, UUID.randomUUID().version()));
        show("digest", () -> HexFormat.of().formatHex(MessageDigest.getInstance("SHA-512").digest(new byte[300])));
        show("cipher", () -> {
            Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
            cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(new byte[16], "AES"), new GCMParameterSpec(128, new byte[12]));
            return cipher.doFinal("text".getBytes());
        });
    }

    static void logging() throws Exception {
        System.setProperty("java.util.logging.SimpleFormatter.format", "%2$s %4$s %5$s%n");
        Logger logger = Logger.getLogger("app");
        FileHandler handler = new FileHandler("app.log");
        handler.setFormatter(new SimpleFormatter());
        logger.addHandler(handler);
        logger.setUseParentHandlers(false);
        logger.log(Level.WARNING, "{0} left", 3);
        logger.fine("hidden");
        System.getLogger("app").log(System.Logger.Level.INFO, "from the system logger");
        handler.close();
        show("log", () -> Files.readAllLines(Path.of("app.log")));
    }

    static void xml() throws Exception {
        Files.writeString(Path.of("a.xml"), "<list><item n='1'>a &amp; b</item><item n='41'/></list>");
        var document = DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(new File("a.xml"));
        show("xpath", () -> XPathFactory.newInstance().newXPath().evaluate("sum(//@n)", document));
        TransformerFactory.newInstance().newTransformer().transform(new DOMSource(document), new StreamResult(System.out));
    }

    static void management() {
        RuntimeMXBean runtime = ManagementFactory.getRuntimeMXBean();
        show("runtime", () -> all(runtime.getUptime() >= 0, runtime.getPid() == ProcessHandle.current().pid(), runtime.getName().contains("@")));
        show("memory", () -> all(ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() > 0, ManagementFactory.getMemoryPoolMXBeans().isEmpty()));
        show("collectors", () -> ManagementFactory.getGarbageCollectorMXBeans().get(0).getCollectionCount() >= 0);
        show("extended", () -> ManagementFactory.getGarbageCollectorMXBeans().get(0) instanceof com.sun.management.GarbageCollectorMXBean);
        show("server", () -> ManagementFactory.getPlatformMBeanServer().getAttribute(new javax.management.ObjectName("java.lang:type=Memory"), "Verbose"));
        show("last collection", () -> ManagementFactory.getPlatformMXBeans(com.sun.management.GarbageCollectorMXBean.class).stream().allMatch(
            collector -> collector.getLastGcInfo() == null || collector.getCollectionCount() > 0));
        show("user", () -> new com.sun.security.auth.module.UnixSystem().getUsername());
        show("classes", () -> ManagementFactory.getClassLoadingMXBean().getLoadedClassCount() > 100);
        show("system", () -> ManagementFactory.getOperatingSystemMXBean().getName());
        show("processor time", () -> ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() > 0);
    }
}
