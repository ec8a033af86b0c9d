// Reads chains as JSON, and prints what crypto/x509 says of each.
package main

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"os"
	"time"
)

type chain struct {
	Leaf, Root, Intermediates, Host, Purpose string
	At                                       time.Time
}

func pool(text string) *x509.CertPool {
	certificates := x509.NewCertPool()
	certificates.AppendCertsFromPEM([]byte(text))
	return certificates
}

func verdict(given chain) string {
	usages := map[string]x509.ExtKeyUsage{
		"any":        x509.ExtKeyUsageAny,
		"serverAuth": x509.ExtKeyUsageServerAuth,
		"clientAuth": x509.ExtKeyUsageClientAuth,
	}
	block, _ := pem.Decode([]byte(given.Leaf))
	leaf, err := x509.ParseCertificate(block.Bytes)
	if err == nil {
		_, err = leaf.Verify(x509.VerifyOptions{
			Roots:         pool(given.Root),
			Intermediates: pool(given.Intermediates),
			DNSName:       given.Host,
			CurrentTime:   given.At,
			KeyUsages:     []x509.ExtKeyUsage{usages[given.Purpose]},
		})
	}
	if err != nil {
		return err.Error()
	}
	return "ok"
}

func main() {
	var chains []chain
	if err := json.NewDecoder(os.Stdin).Decode(&chains); err != nil {
		panic(err)
	}
	var verdicts []string
	for _, each := range chains {
		verdicts = append(verdicts, verdict(each))
	}
	json.NewEncoder(os.Stdout).Encode(verdicts)
}
