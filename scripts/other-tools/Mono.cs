// Writes a key as .NET does: Mono.exe BLOB NAME
using System.IO;
using System.Security.Cryptography;

static class Writer {
  static void Main(string[] args) {
    var name = args[1];
    var key = name.StartsWith("rsa") ? (AsymmetricAlgorithm)new RSACryptoServiceProvider() : new DSACryptoServiceProvider();
    var blobs = (ICspAsymmetricAlgorithm)key;
    blobs.ImportCspBlob(File.ReadAllBytes(args[0]));
    File.WriteAllText(name + ".mono-xml", key.ToXmlString(true));
    File.WriteAllText(name + ".public.mono-xml", key.ToXmlString(false));
    File.WriteAllBytes(name + ".mono-blob", blobs.ExportCspBlob(true));
    File.WriteAllBytes(name + ".public.mono-blob", blobs.ExportCspBlob(false));
  }
}
