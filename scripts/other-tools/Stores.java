// Writes keys as Java does, in each kind of keystore and as XML Signature's KeyValue: Stores.java FOLDER NAME…
import java.io.File;
import java.nio.file.*;
import java.security.*;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.*;
import javax.xml.crypto.dom.DOMStructure;
import javax.xml.crypto.dsig.keyinfo.KeyInfoFactory;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;

class Stores {
  static void writeXml(PublicKey key, String file) throws Exception {
    var document = DocumentBuilderFactory.newInstance().newDocumentBuilder().newDocument();
    var factory = KeyInfoFactory.getInstance();
    var root = document.appendChild(document.createElement("Key"));
    factory.newKeyInfo(List.of(factory.newKeyValue(key))).marshal(new DOMStructure(root), null);
    TransformerFactory.newInstance().newTransformer().transform(new DOMSource(document), new StreamResult(new File(file)));
  }

  public static void main(String[] args) throws Exception {
    var password = "sesame".toCharArray();
    for (var type : List.of("jks", "jceks", "pkcs12")) {
      var store = KeyStore.getInstance(type);
      store.load(null, null);
      for (var name : Arrays.copyOfRange(args, 1, args.length)) {
        var certificate = CertificateFactory.getInstance("X.509").generateCertificate(Files.newInputStream(Path.of(args[0], name + ".crt")));
        var algorithm = certificate.getPublicKey().getAlgorithm();
        var encoded = new PKCS8EncodedKeySpec(Files.readAllBytes(Path.of(args[0], name + ".der")));
        var key = KeyFactory.getInstance(name.startsWith("dh") ? "DH" : algorithm).generatePrivate(encoded);
        store.setKeyEntry(name, key, password, new Certificate[] {certificate});
        if (List.of("RSA", "DSA", "EC").contains(algorithm)) writeXml(certificate.getPublicKey(), name + ".public.java-xml");
      }
      try (var file = Files.newOutputStream(Path.of("every-type." + type))) {
        store.store(file, password);
      }
    }
  }
}
